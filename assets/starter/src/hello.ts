import { Singleton } from 'dinistiq';
import { RegisterableServlet } from 'dinistiq/web';
import type { Request, Response } from 'express';
import { Greeter } from './greeter.js';

@Singleton
export class Hello extends RegisterableServlet {
  constructor(private readonly greeter: Greeter) {
    super();
  }

  getUrlPatterns(): string[] {
    return ['/', '/hello/:name'];
  }

  doGet(req: Request, res: Response): void {
    res.type('text').send(this.greeter.greet(String(req.params['name'] ?? 'world')));
  }
}
