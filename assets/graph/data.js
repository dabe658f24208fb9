// What the command has put into the page.

/** The graph, as `--format json` prints it. `timing` is there only if the container was started. */
export const { beans, edges, leftOut, problems, warnings, timing } = JSON.parse(
  document.getElementById('data').textContent,
);

/** The beans by name. */
export const byName = new Map(beans.map((bean) => [bean.name, bean]));

/** The names of the beans that have a problem. */
export const broken = new Set(problems.map((it) => it.bean));
const doubtful = new Set(warnings.map((it) => it.bean));

/** The class that marks a bean with a problem or a warning. */
export function stateOf(name) {
  if (broken.has(name)) return 'problem';
  return doubtful.has(name) ? 'warning' : '';
}
