import { Inject, provider, Singleton, type Provider } from 'dinistiq';
import { RegisterableServlet } from 'dinistiq/web';
import type { Request, Response } from 'express';
import { Database } from '../database.js';
import { RequestLog } from './request-log.js';

/** Tells a load balancer whether the database answers. */
@Singleton
export class Health extends RegisterableServlet {
  @Inject(Database) database!: Database;
  @Inject(provider(RequestLog)) log!: Provider<RequestLog>;

  getUrlPatterns(): string[] {
    return ['/health'];
  }

  async doGet(_req: Request, res: Response): Promise<void> {
    try {
      await this.database.query('select 1');
      res.json({ status: 'up' });
    } catch (error) {
      this.log.get().write(`The database does not answer: ${String(error)}`);
      res.status(503).json({ status: 'down' });
    }
  }
}
