import { Inject, Singleton } from 'dinistiq';
import { RegisterableServlet } from 'dinistiq/web';
import type { NextFunction, Request, Response } from 'express';
import { Links } from '../links/links.js';

@Singleton
export class Redirect extends RegisterableServlet {
  @Inject links!: Links;

  getUrlPatterns(): string[] {
    return ['/:code'];
  }

  /** Last, so that no other path is taken for a code. */
  getOrder(): number {
    return 100;
  }

  async doGet(req: Request, res: Response, next: NextFunction): Promise<void> {
    const code = String(req.params['code']);
    const link = await (req.method === 'HEAD' ? this.links.find(code) : this.links.visit(code));
    if (link) res.redirect(link.url);
    else next();
  }
}
