import { Inject, provider, Singleton, type Provider } from 'dinistiq';
import { RegisterableServlet } from 'dinistiq/web';
import type { Request, Response } from 'express';
import { Links, Refusal } from '../links/links.js';
import { LiveFeed } from './live-feed.js';
import { RequestLog } from './request-log.js';

@Singleton
export class LinkList extends RegisterableServlet {
  @Inject links!: Links;
  @Inject(provider(RequestLog)) log!: Provider<RequestLog>;
  @Inject feed!: LiveFeed;
  size = 100;

  getUrlPatterns(): string[] {
    return ['/api/links'];
  }

  async doGet(_req: Request, res: Response): Promise<void> {
    res.json(await this.links.newest(this.size));
  }

  async doPost(req: Request, res: Response): Promise<void> {
    const link = await this.links.add(req.body?.url);
    this.log.get().write(`Added ${link.code}`);
    this.feed.announce(link);
    res.status(201).location(`/api/links/${link.code}`).json(link);
  }
}

@Singleton
export class LinkDetail extends RegisterableServlet {
  @Inject links!: Links;

  getUrlPatterns(): string[] {
    return ['/api/links/:code'];
  }

  async doGet(req: Request, res: Response): Promise<void> {
    res.json((await this.links.find(String(req.params['code']))) ?? noSuchLink());
  }

  async doDelete(req: Request, res: Response): Promise<void> {
    if (!(await this.links.remove(String(req.params['code'])))) noSuchLink();
    res.sendStatus(204);
  }
}

function noSuchLink(): never {
  throw new Refusal(404, 'There is no such link.');
}
