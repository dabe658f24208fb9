// Random small projects, sound and broken. The real start is the judge of both forms of check.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkout, dinistiq, link, node, write } from '../support/project.ts';
import { sourceProject, TSC } from '../support/sources.ts';

const TOOLCHAINS = {
  tsc: { build: [[TSC]], start: ['dist/main.js'], from: "'dist'" },
  tsx: { build: [], start: ['--import', 'tsx', 'src/main.ts'], from: "'src'" },
  wiring: {
    build: [[join(checkout, 'dist/cli.js'), 'compile', 'src'], [TSC]],
    start: ['dist/main.js'],
    from: 'wiring',
  },
};

/** What each feature adds to the project. A mistake is there whatever the toolchain; `emitted` is one only under tsx. */
const FEATURES = {
  emitted: { source: '@Singleton export class ByType { constructor(clock: Clock) {} }' },
  external: {
    source: "@Singleton export class Titled { @Inject(named('title', String)) title!: string; }",
    externals: "title: 'x'",
  },
  profile: {
    source:
      "@Singleton @Profile('prod') export class Pay {}\n@Singleton @Inject(Pay) export class Till { constructor(pay: Pay) {} }",
    options: "profiles: ['prod'].map(String)",
  },
  flat: { declaration: 'port=Integer(${PORT_OF_APP})', options: 'properties: { PORT_OF_APP: 80 }' },
  plain: {
    source: 'export class Greeter { constructor(a: string, b?: string) {} }',
    declaration: 'greeter=Greeter(hi, there)',
  },
};
const MISTAKES = {
  missing: {
    source: 'export class Absent {}\n@Singleton @Inject(Absent) export class Needy { constructor(it: Absent) {} }',
  },
  cycle: {
    source:
      '@Singleton export class Hen { @Inject(() => Egg) egg: unknown; }\n@Singleton export class Egg { @Inject(() => Hen) hen: unknown; }',
  },
  value: { declaration: 'size=Integer(many)' },
  unknown: { declaration: 'mailer=NoSuchClass' },
};

const projects = fc.record({
  type: fc.constantFrom('module', 'commonjs'),
  toolchain: fc.constantFrom(...Object.keys(TOOLCHAINS)),
  features: fc.subarray(Object.keys(FEATURES)),
  mistakes: fc.oneof(fc.constant([]), fc.subarray(Object.keys(MISTAKES), { minLength: 1, maxLength: 2 })),
});

function generate({ type, toolchain, features, mistakes }) {
  const parts = [...features.map((name) => FEATURES[name]), ...mistakes.map((name) => MISTAKES[name])];
  const all = (member, separator) => parts.flatMap((part) => part[member] ?? []).join(separator);
  const { from } = TOOLCHAINS[toolchain];
  const root = sourceProject(
    {
      'package.json': JSON.stringify({ type, scripts: { start: 'npm run serve' } }),
      'src/beans.ts': `import { Inject, named, Profile, Singleton } from 'dinistiq';\n@Singleton export class Clock {}\n${all('source', '\n')}`,
      'src/main.ts': `import { Dinistiq } from 'dinistiq';
        ${from === 'wiring' ? "import wiring from './wiring.gen.js';" : ''}
        Dinistiq.create(${from}, { ${all('externals', ', ')} }, { ${all('options', ', ')} })
          .then(() => [], (error) => error.problems).then((problems) => console.log(JSON.stringify({ problems })));`,
    },
    { type },
  );
  link(root, 'node_modules/tsx', join(checkout, 'node_modules/tsx'));
  for (const step of TOOLCHAINS[toolchain].build) node(root, ...step);
  return write(root, { 'config/dinistiq/app.properties': all('declaration', '\n') });
}

const essence = ({ problems }) => problems.map(({ code, bean }) => `${code} ${bean}`).sort();

test.each(fc.sample(projects, { seed: 21, numRuns: 18 }))('the start and both checks agree on %j', (sample) => {
  const root = generate(sample);
  const { start } = TOOLCHAINS[sample.toolchain];
  const real = JSON.parse(node(root, ...start).stdout);
  const lacksTypes = sample.toolchain === 'tsx' && sample.features.includes('emitted');
  expect(real.problems).toHaveLength(sample.mistakes.length + Number(lacksTypes));
  expect(JSON.parse(dinistiq(root, 'check', '--json', '--', process.execPath, ...start).stdout).problems).toEqual(
    real.problems,
  );

  rmSync(join(root, 'dist'), { recursive: true, force: true });
  const ofSources = JSON.parse(dinistiq(root, 'check', 'src', '--json').stdout);
  expect(essence(real)).toEqual(expect.arrayContaining(essence(ofSources)));
  if (real.problems.length > ofSources.problems.length)
    expect(ofSources.unchecked.map(({ message }) => message).join()).toContain('dinistiq check --');
});
