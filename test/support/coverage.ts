import { takeCoverage } from 'node:v8';
import { afterAll } from 'vitest';

// Vitest ends its workers with a signal, so Node would not write their coverage by itself.
afterAll(() => takeCoverage());
