import { EventEmitter } from 'node:events';
import { Inject, PostConstruct, Singleton, token } from 'dinistiq';
import { HealthCheck } from 'dinistiq/web';
import { Log } from './log.js';

/** What PGlite and pg's Pool have in common. The bean named `database` is one; `config/` says which. */
export interface Database {
  query<Row>(sql: string, parameters?: unknown[]): Promise<{ rows: Row[] }>;
}

export const Database = token<Database>('Database');

/** Tells readiness whether the database answers. */
@Singleton
export class ConnectionWatch extends HealthCheck {
  constructor(
    @Inject(Database) private readonly database: Database,
    private readonly log: Log,
  ) {
    super();
  }

  async checkHealth(): Promise<void> {
    await this.database.query('select 1');
  }

  /** A pool announces a lost idle connection with an event, and Node ends a process in which nobody hears it. */
  @PostConstruct
  watch(): void {
    if (!(this.database instanceof EventEmitter)) return;
    this.database.on('error', (error: Error) => this.log.write(`A database connection was lost: ${error.message}`));
  }
}
