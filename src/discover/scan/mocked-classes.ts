import { readFileSync } from 'node:fs';
import { Prototype, RequestScoped, Singleton } from '../../decorators/decorators.js';
import { decorate, decoratedClasses, recordOf } from '../../decorators/records.js';
import { layersOf, marksOn } from '../../describe/layers.js';
import { filesOf } from '../../model/call-files.js';
import { givesScope, type Mark, type Marked, type Role } from '../../model/marks.js';
import { ancestry, isClass, isToken, type AbstractClass } from '../../model/types.js';
import { classesIn, type ClassHead } from '../../source/class-heads.js';
import { tokensOf } from '../../source/tokens.js';
import { canonical, isJest, runner, type Exports } from '../host/host.js';

const SCOPES = new Map<string, Marked>(Object.entries({ Singleton, Prototype, RequestScoped }));
/** What says how a bean is found, as opposed to how it is made. */
const OUTWARD = new Set<Role>([
  'scope',
  'named',
  'implements',
  'qualifier',
  'primary',
  'secondary',
  'priority',
  'lazy',
  'condition',
]);

const adopted = new WeakSet<AbstractClass>();

/**
 * `jest.mock` and `vi.mock` of a bean's file put a class without decorators in its place. This makes that class a bean,
 * which is found as the real one would be and gets nothing injected. */
export function adoptMocks(file: string, exports: Exports): void {
  if (!isJest && !runner.import) return;
  const text = readFileSync(file, 'utf8');
  const heads = classesIn(text);
  const defaultName = defaultExportIn(text, heads);
  for (const { name, decorators } of heads) {
    const scope = decorators.map((decorator) => SCOPES.get(decorator)).findLast(Boolean);
    if (!scope) continue;
    const exportNames = name === defaultName ? [name, 'default'] : [name];
    const [, mock] = Object.entries(exports).find(([key]) => exportNames.includes(key)) ?? [];
    if (!isClass(mock) || givesScope(marksOn(ancestry(mock)))) continue;
    // A runner that makes a mock by itself has loaded the real class to do so.
    const real = decoratedClasses().findLast((type) => type.name === name && isDecoratedIn(file, type));
    const marks = real ? marksOn(layersOf(real)).filter(({ role }) => OUTWARD.has(role)) : scope.marks;
    Object.defineProperty(mock, 'name', { value: name, configurable: true });
    decorate(
      marks.map((mark) => withTokensOf(exports, mark)),
      [mock],
    );
    adopted.add(mock);
  }
}

/** The class after `export default`, whether it is written there or only named. */
function defaultExportIn(text: string, heads: readonly ClassHead[]): string | undefined {
  const tokens = [...tokensOf(text)];
  const first = tokens.find((_, at) => tokens[at - 2]?.text === 'export' && tokens[at - 1]?.text === 'default');
  const isWrittenThere = first?.text === '@' || first?.text === 'class';
  return isWrittenThere ? heads.find(({ offset }) => offset >= first.offset)?.name : first?.text;
}

/** Whether a class stands in for a bean that a test has mocked. */
export function isMock(type: AbstractClass): boolean {
  return adopted.has(type);
}

/** A mocked module has copies of its tokens, and those are what the other beans ask for. */
function withTokensOf(exports: Exports, mark: Mark): Mark {
  if (mark.role !== 'implements') return mark;
  const copies = Object.values(exports).filter(isToken);
  const copyOf = (type: unknown): unknown => copies.find((copy) => isToken(type) && copy.name === type.name) ?? type;
  return { ...mark, value: (mark.value as unknown[]).map(copyOf) };
}

function isDecoratedIn(file: string, type: AbstractClass): boolean {
  const calls = recordOf(type)?.calls;
  return calls !== undefined && filesOf(calls).map(canonical).includes(file);
}
