// Module hooks that let Node load TypeScript sources which the command has compiled in memory.
import { dirname, resolve as resolvePath } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

let scripts = new Map();
let sources = new Map();
let isRequireExtended = false;

/** `scripts` has the JavaScript of each source, and `sources` the source behind each path that an import may lead to. */
export function initialize(data) {
  ({ scripts, sources, isRequireExtended } = data);
}

/** The source that an import in a file means, if it means one. */
export function sourceFor(specifier, importer) {
  const imports = scripts.get(importer)?.imports ?? {};
  if (Object.hasOwn(imports, specifier) && scripts.has(imports[specifier])) return imports[specifier];
  if (specifier.startsWith('file:')) return sources.get(fileURLToPath(specifier));
  return importer && specifier.startsWith('.') ? sources.get(resolvePath(dirname(importer), specifier)) : undefined;
}

const pathOf = (url) => (url?.startsWith('file:') ? fileURLToPath(url) : undefined);

export function resolve(specifier, context, next) {
  const source = sourceFor(specifier, pathOf(context.parentURL));
  return source ? { url: pathToFileURL(source).href, shortCircuit: true } : next(specifier, context);
}

// The `require` that Node gives an imported CommonJS text cannot load an ES module. So the real one takes over, and Node
// only reads the names of the exports from the text that follows.
const HAND_OVER = 'return require("node:module")._extensions[".cts"](module, __filename);\n';

export function load(url, context, next) {
  const script = scripts.get(pathOf(url));
  if (!script) return next(url, context);
  const { format, text } = script;
  const source = isRequireExtended && format === 'commonjs' ? HAND_OVER + text.replace(/^#!.*/, '') : text;
  return { format, source, shortCircuit: true };
}
