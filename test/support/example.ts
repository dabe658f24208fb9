import { describe, expect, test } from 'vitest';
import { checkout, start } from './project.ts';

/** Starts the example on a free port. */
export async function startExample(env) {
  const running = await start(checkout, ['example/dist/main.js'], /Listening on (\S+)\n/, {
    PORT: '0',
    DINISTIQ_PROFILES: '',
    ...env,
  });
  const base = running.match[1];
  const call = (path, init) => fetch(base + path, { redirect: 'manual', ...init });
  const add = (url) =>
    call('/api/links', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ url }),
    });
  return Object.assign(running, { base, call, add });
}

/** The example's tests, for whichever database `environment` selects. */
export function describeExample(title, environment) {
  describe(title, () => {
    test('shortens, redirects, counts, lists and deletes, and its links survive a restart', async () => {
      const env = environment();
      const first = await startExample(env);
      expect(first.base).toMatch(/^http:\/\/127\.0\.0\.1:/);
      const added = await first.add('https://example.org/a?b=c');
      const link = await added.json();
      expect([added.status, link]).toEqual([
        201,
        { code: expect.stringMatching(/^[2-9a-z]{7}$/), url: 'https://example.org/a?b=c', visits: 0 },
      ]);
      expect((await first.call(`/${link.code}`)).headers.get('Location')).toBe(link.url);
      expect(await (await first.call('/health')).json()).toEqual({ status: 'up' });
      expect(await first.stop()).toBe(0);
      const id = added.headers.get('X-Request-Id');
      expect(first.output).toMatch(new RegExp(`\\[${id}\\] Added ${link.code}\n.*\\[${id}\\] POST /api/links 201`));

      const second = await startExample(env);
      const status = async (path, init) => (await second.call(path, init)).status;
      expect(await (await second.call('/api/links')).json()).toContainEqual({ ...link, visits: 1 });
      expect(await (await second.call('/')).text()).toMatch(new RegExp(`<h1>Short links</h1>[^]*${link.code}`));
      expect([
        await status(`/api/links/${link.code}`, { method: 'DELETE' }),
        await status(`/api/links/${link.code}`),
        await status(`/${link.code}`),
      ]).toEqual([204, 404, 404]);

      // What users type stays text.
      const odd = await (
        await second.add("https://example.org/'); drop table links;--\r\nSet-Cookie: a=1#<script>")
      ).json();
      const { headers } = await second.call(`/${odd.code}`);
      expect([headers.get('Location'), headers.get('Set-Cookie')]).toEqual([odd.url, null]);
      const refused = await second.call('/', {
        method: 'POST',
        body: new URLSearchParams({ url: '"><script>alert(1)</script>' }),
      });
      expect([refused.status, await refused.text()]).toEqual([400, expect.not.stringContaining('<script>')]);
      for (const url of ['javascript:alert(1)', 'no address', 7, `https://example.org/${'a'.repeat(3000)}`])
        expect((await second.add(url)).status).toBe(400);
      const broken = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: '{' };
      expect([
        await status('/api/links', broken),
        await status("/'%20or%20''='"),
        await status('/%00'),
        await status('/%zz'),
        await status('/api/links', { method: 'PUT' }),
      ]).toEqual([400, 404, 404, 400, 405]);
      expect(await second.stop()).toBe(0);
    });
  });
}
