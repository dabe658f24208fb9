import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { self } from '../compile/package-files.js';

const STYLES = ['page.css', 'drawing.css'];

/** They become one module, so each stands after those that it imports, and no two declare the same name. */
const SCRIPTS = [
  'elements.js',
  'data.js',
  'timing.js',
  'columns.js',
  'rows.js',
  'layout.js',
  'boxes.js',
  'canvas.js',
  'details.js',
  'page.js',
];

/** One page with the data, the style and the script in it, which loads nothing else. */
export function graphPage(graph: object): string {
  const read = (name: string): string => readFileSync(join(self.folder, 'assets/graph', name), 'utf8');
  const withoutImports = (name: string): string => read(name).replace(/^import [^;]*;/gm, '');
  const parts: Record<string, string> = {
    style: `<style>\n${STYLES.map(read).join('')}</style>`,
    // Without a `<`, no name or value can end the element.
    data: `<script id="data" type="application/json">${JSON.stringify(graph).replaceAll('<', '\\u003c')}</script>`,
    script: `<script type="module">\n${SCRIPTS.map(withoutImports).join('\n')}</script>`,
  };
  return read('page.html').replace(/<!-- (\w+) -->/g, (_, name: string) => parts[name]!);
}
