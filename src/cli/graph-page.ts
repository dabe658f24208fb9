import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { self } from './package-files.js';

/** One page with the data, the script and the layout library in it, which loads nothing else. */
export function graphPage(graph: object): string {
  const dagre = dirname(createRequire(import.meta.url).resolve('@dagrejs/dagre/package.json'));
  const read = (...path: string[]): string => readFileSync(join(...path), 'utf8');
  const library = read(dagre, 'dist/dagre.min.js').replace(/^\/\/# sourceMappingURL.*/m, '');
  const parts: Record<string, string> = {
    style: `<style>\n${read(self.folder, 'assets/graph/page.css')}</style>`,
    // Without a `<`, no name or value can end the element.
    data: `<script id="data" type="application/json">${JSON.stringify(graph).replaceAll('<', '\\u003c')}</script>`,
    layout: `<script>\n/* dagre\n${read(dagre, 'LICENSE')}*/\n${library}</script>`,
    script: `<script type="module">\n${read(self.folder, 'assets/graph/page.js')}</script>`,
  };
  return read(self.folder, 'assets/graph/page.html').replace(/<!-- (\w+) -->/g, (_, name: string) => parts[name]!);
}
