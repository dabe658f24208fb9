// tsc leaves the output of a deleted source in place, and the scan would still find its beans.
import { rmSync } from 'node:fs';

rmSync(new URL('dist', import.meta.url), { recursive: true, force: true });
