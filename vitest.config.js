import { transform } from 'esbuild';
import { defineConfig } from 'vitest/config';

/** Compiles the tests with standard decorators and no type metadata. Vite itself leaves those decorators as they are. */
const standardDecorators = {
  name: 'standard-decorators',
  enforce: 'pre',
  transform: (code, id) =>
    id.endsWith('.ts')
      ? transform(code, { loader: 'ts', target: 'es2022', keepNames: true, sourcefile: id, sourcemap: true })
      : undefined,
};

const legacyDecorators = { decorator: { legacy: true, emitDecoratorMetadata: true } };

function project(name, include, options) {
  // The tests load the built package as users do, and not through Vite.
  const server = { deps: { external: [/\/dist\//] } };
  return {
    ...options,
    test: {
      name,
      include,
      server,
      testTimeout: 60_000,
      hookTimeout: 120_000,
      expect: { poll: { timeout: 10_000 } },
      ...options.test,
    },
  };
}

export default defineConfig({
  test: {
    projects: [
      project('core', ['test/{wiring,emitted,config,scan,web}/*.test.ts'], { oxc: legacyDecorators }),
      project('standard', ['test/{wiring,standard}/*.test.ts'], { plugins: [standardDecorators] }),
      project('tools', ['test/{cli,compile,example,docs}/*.test.ts'], { oxc: legacyDecorators }),
      project('system', ['test/system/*.test.ts'], {
        oxc: legacyDecorators,
        test: { testTimeout: 600_000, hookTimeout: 600_000 },
      }),
    ],
  },
});
