import { Inject, PostConstruct, Property, Singleton } from 'dinistiq';
import { Database } from '../database.js';
import { Codes } from './codes.js';

export interface Link {
  code: string;
  url: string;
  visits: number;
}

/** A request that cannot be met, in words for whoever sent it. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const COLUMNS = 'code, url, visits';
const ATTEMPTS = 10;

@Singleton
export class Links {
  @Property({ required: true }) schemes!: string[];
  @Property({ required: true }) maxUrlLength!: number;

  constructor(
    @Inject(Database) private readonly database: Database,
    private readonly codes: Codes,
  ) {}

  @PostConstruct
  async createTable(): Promise<void> {
    // Without the lock, two copies that start at once would both try to create it.
    await this.database.query(`do $$ begin
      perform pg_advisory_xact_lock(hashtext('create table links'));
      create table if not exists links (
        id bigint generated always as identity primary key,
        code text not null unique,
        url text not null,
        visits integer not null default 0
      );
    end $$`);
  }

  async add(address: unknown): Promise<Link> {
    const url = this.checked(address);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const sql = `insert into links (code, url) values ($1, $2) on conflict (code) do nothing returning ${COLUMNS}`;
      const [link] = await this.rows(sql, this.codes.next(), url);
      if (link) return link;
    }
    throw new Error('No free code was found. Raise length in config/beans/codes.properties.');
  }

  async find(code: string): Promise<Link | undefined> {
    return (await this.byCode(`select ${COLUMNS} from links where code = $1`, code))[0];
  }

  /** Finds a link and counts the visit. */
  async visit(code: string): Promise<Link | undefined> {
    return (await this.byCode(`update links set visits = visits + 1 where code = $1 returning ${COLUMNS}`, code))[0];
  }

  async remove(code: string): Promise<boolean> {
    return (await this.byCode(`delete from links where code = $1 returning ${COLUMNS}`, code)).length > 0;
  }

  newest(count: number): Promise<Link[]> {
    return this.rows(`select ${COLUMNS} from links order by id desc limit $1`, count);
  }

  /** The address as the URL parser writes it, which leaves no line break for a header to trip over. */
  private checked(address: unknown): string {
    if (typeof address !== 'string' || !URL.canParse(address.trim())) {
      throw new Refusal(400, 'Give a whole address, like https://example.org/.');
    }
    const url = new URL(address.trim());
    if (!this.schemes.includes(url.protocol.slice(0, -1))) {
      throw new Refusal(400, `The address must start with ${this.schemes.join(' or ')}.`);
    }
    if (url.href.length > this.maxUrlLength)
      throw new Refusal(400, `The address is longer than ${this.maxUrlLength} characters.`);
    return url.href;
  }

  /** PostgreSQL refuses text with a zero byte, which no code has. */
  private async byCode(sql: string, code: string): Promise<Link[]> {
    return code.includes('\0') ? [] : this.rows(sql, code);
  }

  private async rows(sql: string, ...parameters: unknown[]): Promise<Link[]> {
    return (await this.database.query<Link>(sql, parameters)).rows;
  }
}
