import { Inject, Named, Singleton } from 'dinistiq';
import { RegisterableServlet } from 'dinistiq/web';
import type { Request, Response } from 'express';
import { Links, Refusal, type Link } from '../links/links.js';
import { LiveFeed } from './live-feed.js';

const STYLE = `
  body { font: 16px/1.5 system-ui, sans-serif; max-width: 46rem; margin: 3rem auto; padding: 0 1rem; }
  form { display: flex; gap: 0.5rem; }
  input { flex: 1; min-width: 0; }
  input, button { font: inherit; padding: 0.4rem 0.8rem; }
  table { width: 100%; margin-top: 2rem; border-collapse: collapse; }
  th, td { text-align: left; padding: 0.4rem 1rem 0.4rem 0; border-bottom: 1px solid #ddd; }
  td:nth-child(2) { overflow-wrap: anywhere; }
  [role=alert] { color: #b00020; }`;

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function row({ code, url, visits }: Link): string {
  return `<tr><td><a href="/${encodeURIComponent(code)}">/${escape(code)}</a><td>${escape(url)}<td>${visits}`;
}

/** The form and the newest links. It needs no script. */
@Singleton
export class Page extends RegisterableServlet {
  @Inject links!: Links;
  @Inject feed!: LiveFeed;
  @Inject @Named title!: string;
  size = 20;

  getUrlPatterns(): string[] {
    return ['/'];
  }

  async doGet(_req: Request, res: Response): Promise<void> {
    res.send(await this.render('', ''));
  }

  async doPost(req: Request, res: Response): Promise<void> {
    const typed: unknown = req.body?.url;
    try {
      this.feed.announce(await this.links.add(typed));
      res.redirect(303, '/');
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      res.status(error.status).send(await this.render(typeof typed === 'string' ? typed : '', error.message));
    }
  }

  private async render(typed: string, complaint: string): Promise<string> {
    const rows = (await this.links.newest(this.size)).map(row).join('\n');
    return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${escape(this.title)}</title>
<style>${STYLE}</style>
<h1>${escape(this.title)}</h1>
<form method="post" action="/">
  <input name="url" aria-label="Address" placeholder="https://example.org/a/long/address" value="${escape(typed)}" required autofocus>
  <button>Shorten</button>
</form>
${complaint && `<p role="alert">${escape(complaint)}</p>`}
${rows ? `<table><tr><th>Link<th>Goes to<th>Visits\n${rows}</table>` : '<p>No links yet.</p>'}`;
  }
}
