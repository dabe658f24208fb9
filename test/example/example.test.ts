import { expect, test } from 'vitest';
import { describeExample } from '../support/example.ts';
import { checkout, dinistiq, folder, run } from '../support/project.ts';

describeExample('the example on PGlite', () => ({ DATA_DIR: `${folder()}/a/b/c` }));

test("the example's wiring is sound in both profiles", () => {
  expect(dinistiq(checkout, 'check', 'example/dist').status).toBe(0);
  expect(
    dinistiq(checkout, 'check', 'example/dist', '--profile', 'postgres', '-DDATABASE_URL=postgres://127.0.0.1/links')
      .status,
  ).toBe(0);
});

test('a mistake in its environment stops the start with file and line', () => {
  expect(run(checkout, process.execPath, ['example/dist/main.js'], { env: { PORT: '80x' } })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('config/dinistiq/10-service.properties:4  bad-value'),
  });
});
