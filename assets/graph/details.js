// The panel on the right: the whole wiring, or one bean.
import { byName, leftOut, problems, timing, warnings } from './data.js';
import { html } from './elements.js';
import { chain, showTime, times } from './timing.js';

/** The panel's content for a bean, or without a name for the wiring. A click on a name calls `onSelect`. */
export function details(name, onSelect) {
  const link = (other) => (byName.has(other) ? html('button', { onclick: () => onSelect(other) }, other) : other);
  const links = (names) => names.map((other, index) => [index > 0 && ', ', link(other)]);
  return byName.has(name) ? showBean(byName.get(name), links) : showWiring(links);
}

function section(title, items) {
  return items.length > 0 && [html('h2', {}, title), items];
}

function showFinding(kind, { place, code, source, message }, footer) {
  return html('pre', { class: kind }, `${place} ${code}`.trim(), '\n', source && `${source}\n`, message, footer);
}

function showWiring(links) {
  const linkTo = ({ bean }) => byName.has(bean) && ['\n', links([bean])];
  const gone = leftOut.map((it) => html('p', {}, it.name, html('small', {}, `${it.origin}: ${it.reason}`)));
  return [
    html('h1', {}, 'Wiring'),
    problems.length === 0 && 'No problems. Choose a bean.',
    problems.map((it) => showFinding('problem', it, linkTo(it))),
    timing && showStart(links),
    warnings.map((it) => showFinding('warning', it, linkTo(it))),
    section('Left out', gone),
  ];
}

function showStart(links) {
  const row = (tag, ...cells) =>
    html(
      'tr',
      {},
      cells.map((cell) => html(tag, {}, cell)),
    );
  const rows = timing.chain.map((name) => {
    const time = times.get(name);
    return row('td', links([name]), time && showTime(time.start), time && showTime(time.own));
  });
  return [
    html('h2', {}, `Started in ${showTime(timing.total)}`),
    rows.length > 0 && [
      html('p', {}, 'This chain of beans decided the total.'),
      html('table', { id: 'chain' }, row('th', 'bean', 'began at', 'own time'), rows),
    ],
  ];
}

function timeFacts(name) {
  if (!timing) return {};
  if (!times.has(name)) return { 'own time': 'not built at the start' };
  const { own, start } = times.get(name);
  return {
    'own time': showTime(own),
    'began at': showTime(start),
    chain: chain.has(name) && `${chain.get(name) + 1} of the ${chain.size} that decided the total`,
  };
}

function showBean(bean, links) {
  const facts = {
    aliases: bean.aliases.join(', '),
    types: bean.types.join(', '),
    scope: [bean.scope, ...bean.traits].join(', '),
    origin: bean.origin.text,
    declared: bean.declaration?.text,
    value: bean.value,
    ...timeFacts(bean.name),
  };
  const isOwn = (finding) => finding.bean === bean.name;
  const input = (it) => showInput(it, links);
  return [
    html('h1', {}, bean.name),
    problems.filter(isOwn).map((it) => showFinding('problem', it)),
    warnings.filter(isOwn).map((it) => showFinding('warning', it)),
    html(
      'dl',
      {},
      Object.entries(facts).map(([label, text]) => text && [html('dt', {}, label), html('dd', {}, text)]),
    ),
    section('Dependencies', bean.dependencies.map(input)),
    section('Settings', bean.settings.map(input)),
    section('Dependents', links(bean.dependents)),
  ];
}

function showInput({ label, value, beans: given, line, reason, sources, beaten, passedOver, checkedAtStart }, links) {
  const notes = [
    line ? `${line.place}  ${line.text}` : `because ${reason}`,
    ...sources,
    ...beaten.map((it) => `beat ${it.place}  ${it.text}`),
  ];
  if (checkedAtStart) notes.push('checked and converted at the start');
  if (passedOver.length > 0) notes.push(`passed over: ${passedOver.join(', ')}`);
  return html(
    'p',
    {},
    `${label}: `,
    value && `${value} `,
    links(given.map((it) => it.name)),
    notes.map((note) => html('small', {}, note)),
  );
}
