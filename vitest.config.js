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

/** Tests outside test/system that compile whole projects or start many processes. They run with the system tests. */
const SLOW = [
  'test/{cli,compile,editor,example}/*.test.ts',
  'test/docs/samples.test.ts',
  'test/scan/{resolution,scanning}.test.ts',
  'test/web/{listen,request-scope,shutdown,signals}.test.ts',
];

function project(name, include, options) {
  // The tests load the built package as users do, and not through Vite.
  const server = { deps: { external: [/\/dist\//] } };
  return {
    ...options,
    test: {
      name,
      include,
      exclude: SLOW,
      server,
      setupFiles: [
        ...(process.env.NODE_V8_COVERAGE ? ['test/support/coverage.ts'] : []),
        ...(process.env.MUTANT_LOG ? ['test/support/mutation.ts'] : []),
      ],
      testTimeout: 60_000,
      hookTimeout: 120_000,
      expect: { poll: { timeout: 10_000 } },
      ...options.test,
    },
  };
}

export default defineConfig({
  test: {
    // Vitest would leave one core free, which on two cores means one file at a time.
    maxWorkers: '100%',
    projects: [
      project('core', ['test/{wiring,emitted,config,scan,web}/*.test.ts'], { oxc: legacyDecorators }),
      project('standard', ['test/{wiring,standard}/*.test.ts'], { plugins: [standardDecorators] }),
      project('tools', ['test/docs/*.test.ts'], { oxc: legacyDecorators }),
      project('system', ['test/system/*.test.ts', ...SLOW], {
        oxc: legacyDecorators,
        test: { exclude: [], testTimeout: 600_000, hookTimeout: 600_000 },
      }),
    ],
  },
});
