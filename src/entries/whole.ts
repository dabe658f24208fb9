// What `import 'dinistiq'` runs. Its types are those of index.ts.
import { includeAllParts } from '../all-parts.js';
import { Dinistiq } from '../dinistiq.js';
import { SimpleClassResolver } from '../discover/scan/scanner.js';

export * from '../index.js';

function withAllParts<T>(exported: T): T {
  includeAllParts();
  return exported;
}

// A bundler leaves these calls out, and with them the parts, unless the program imports one of the names.
const container = /* @__PURE__ */ withAllParts(Dinistiq);
const scanner = /* @__PURE__ */ withAllParts(SimpleClassResolver);

export { container as Dinistiq, scanner as SimpleClassResolver };
