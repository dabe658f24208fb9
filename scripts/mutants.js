// Puts a seeded random sample of small changes into the built core. Each is behind a switch, so one build serves them all.
import { parseAst } from 'rolldown/parseAst';

// prettier-ignore
const SWAPS = {
  '===': '!==', '!==': '===', '==': '!=', '!=': '==', '<': '<=', '<=': '<', '>': '>=', '>=': '>', '+': '-', '-': '+',
  '&&': '||', '||': '&&', '??': '&&',
};

function* nodesIn(value, isInFunction = false) {
  if (typeof value !== 'object' || value === null) return;
  if (isInFunction && value.type) yield value;
  for (const inner of Object.values(value)) yield* nodesIn(inner, isInFunction || /Function/.test(value.type));
}

/** The changes to one node: a forced condition, another operator, the other boolean, or a statement left out. */
function changesOf(node, textOf) {
  const change = ({ start, end }, to) => ({ start, end, to });
  const { type, operator, left, right, test, expression } = node;
  if (type === 'IfStatement' || type === 'ConditionalExpression') return [change(test, 'true'), change(test, 'false')];
  if ((type === 'BinaryExpression' || type === 'LogicalExpression') && operator in SWAPS)
    return [change(node, `(${textOf(left)}) ${SWAPS[operator]} (${textOf(right)})`)];
  if (type === 'UnaryExpression' && operator === '!') return [change(node, `!(${textOf(node)})`)];
  if (type === 'Literal' && typeof node.value === 'boolean') return [change(node, String(!node.value))];
  return type === 'ExpressionStatement' && expression.callee?.type !== 'Super' ? [change(expression, 'undefined')] : [];
}

/** Draws mutants that do not overlap, from the code inside the functions of some files. `texts` has those by path. */
export function drawMutants(texts, count, seed) {
  const all = [...texts].flatMap(([file, code]) => {
    const textOf = ({ start, end }) => code.slice(start, end);
    const changes = [...nodesIn(parseAst(code))].flatMap((node) => changesOf(node, textOf));
    return changes.map((change) => ({ ...change, file }));
  });
  const drawn = [];
  for (let state = seed; drawn.length < count;) {
    state = (state * 48_271) % 2_147_483_647;
    const mutant = all[state % all.length];
    if (drawn.some(({ file, start, end }) => file === mutant.file && start < mutant.end && mutant.start < end))
      continue;
    const code = texts.get(mutant.file);
    const source = [...code.slice(0, mutant.start).matchAll(/^\/\/ (src\S+)/gm)].at(-1)?.[1];
    drawn.push({ ...mutant, id: drawn.length, source, from: code.slice(mutant.start, mutant.end) });
  }
  return { mutants: drawn, population: all.length };
}

/** The variable MUTANT turns one on. Without it, each that is reached is noted in the file MUTANT_LOG, with its test. */
const SWITCH = `
const { MUTANT: activeMutant, MUTANT_LOG: mutantLog } = process.env;
const reachedBy = [];
function isMutant(id) {
  if (activeMutant !== undefined) return id === Number(activeMutant);
  const test = globalThis.mutantTest ?? process.env.MUTANT_TEST;
  if (reachedBy[id] !== test) process.getBuiltinModule('node:fs').appendFileSync(mutantLog, id + ' ' + test + '\\n');
  reachedBy[id] = test;
  return false;
}
`;

export function withMutants(code, mutants) {
  let text = code;
  for (const { id, start, end, from, to } of mutants.toSorted((a, b) => b.start - a.start))
    text = `${text.slice(0, start)}(isMutant(${id}) ? (${to}) : (${from}))${text.slice(end)}`;
  return SWITCH + text;
}
