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

/** What a package's name has led to. It means the same in all files of a folder, and Node would look for it anew in each. */
const packages = new Map();

export function resolve(specifier, context, next) {
  const importer = pathOf(context.parentURL);
  const source = sourceFor(specifier, importer);
  if (source) return { url: pathToFileURL(source).href, shortCircuit: true };
  if (!scripts.has(importer) || !/^[\w@]/.test(specifier)) return next(specifier, context);
  const key = JSON.stringify([dirname(importer), specifier, context.conditions, context.importAttributes]);
  if (packages.has(key)) return { ...packages.get(key), shortCircuit: true };
  const keep = (found) => packages.set(key, found).get(key);
  // These hooks run both where Node waits for them, and where it does not.
  const found = next(specifier, context);
  return found instanceof Promise ? found.then(keep) : keep(found);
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
