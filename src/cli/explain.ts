import { didYouMean } from '../model/names.js';
import { fail } from '../problems/error.js';
import { printable } from '../problems/masking.js';
import { type Problem } from '../problems/problem.js';
import { counted } from '../problems/words.js';
import type { BeanDescription, InputDescription, Line } from './descriptions.js';
import { print, printJson, showRemarks, styled } from './output.js';
import { survey } from './subject.js';
import { UsageError, type Flags } from './usage.js';

export async function explain([wanted, ...paths]: string[], flags: Flags): Promise<number> {
  if (wanted === undefined) throw new UsageError('Name the bean to explain.');
  const { beans: all, leftOut: allLeftOut, problems, warnings, advice } = await survey(paths, flags, 'beans');
  const named = all.filter(
    (bean) => bean.name === wanted || bean.name.startsWith(`${wanted} (wrapped`) || bean.aliases.includes(wanted),
  );
  const beans =
    named.length > 0
      ? named
      : all.filter((bean) => bean.types.includes(wanted) || bean.name === `${bean.origin.module}.${wanted}`);
  const names = new Set([wanted, ...beans.map((bean) => bean.name)]);
  const leftOut = allLeftOut.filter((it) => names.has(it.name) || it.class === wanted);
  if (beans.length + leftOut.length === 0) {
    const others =
      problems.length > 0 ? ` The wiring has ${counted(problems.length, 'problem')}, which dinistiq check shows.` : '';
    fail(
      'missing-bean',
      `No bean has the name or type ${wanted}.${didYouMean(
        wanted,
        all.map((bean) => bean.name),
      )}${others}`,
    );
  }
  const own = (list: readonly Problem[]): Problem[] => list.filter((it) => names.has(it.bean ?? ''));
  const remarks = { problems: own(problems), warnings: own(warnings), advice: own(advice) };
  if (flags.json) printJson({ beans, leftOut, ...remarks });
  else {
    const elsewhere = problems.length - remarks.problems.length;
    const blocks = [
      ...beans.map(showBean),
      ...leftOut.map((it) => `${it.name}, ${it.origin}, was left out: ${it.reason}.`),
      ...showRemarks(remarks),
      ...(elsewhere > 0
        ? [`Elsewhere the wiring has ${counted(elsewhere, 'problem')}, which dinistiq check shows.`]
        : []),
    ];
    print(blocks.join('\n\n'));
  }
  return problems.length > 0 ? 1 : 0;
}

function showBean(bean: BeanDescription): string {
  const facts = Object.entries({
    aliases: bean.aliases.join(', '),
    class: bean.class,
    types: bean.types.filter((type) => type !== bean.class).join(', '),
    scope: [bean.scope, ...bean.traits].join(', '),
    origin: bean.origin.text,
    declared: bean.declaration?.text,
    value: bean.value,
    lifecycle: bean.steps.join(', '),
    'used by': bean.dependents.join(', '),
  }).flatMap(([label, text]) => (text ? `  ${label.padEnd(9)} ${text}` : []));
  const section = (title: string, inputs: InputDescription[]): string[] =>
    inputs.length > 0 ? ['', title, ...inputs.flatMap(showInput)] : [];
  return [
    styled('bold', printable(bean.name)),
    ...facts,
    ...bean.beaten.map((line) => `  beat      ${showLine(line)}`),
    ...section('Dependencies', bean.dependencies),
    ...section('Settings', bean.settings),
    ...(bean.blank.length > 0 ? ['', 'Lines that do not count'] : []),
    ...bean.blank.flatMap((line) => [
      `  ${showLine(line)}`,
      styled('dim', `    ${printable(line.name)} is not set or empty`),
    ]),
  ].join('\n');
}

function showLine({ place, text }: Line): string {
  return `${place}  ${text}`;
}

function showInput({
  label,
  reason,
  beans,
  passedOver,
  value,
  sources,
  line,
  beaten,
  checkedAtStart,
  live,
}: InputDescription): string[] {
  const names = beans.map(({ name, viaProvider }) => (viaProvider ? `${name} (through a provider)` : name)).join(', ');
  const given = value === undefined ? names : names ? `${value}, from ${names}` : value;
  const details = [
    line ? `set in ${showLine(line)}` : `because ${reason}`,
    ...sources,
    ...beaten.map((it) => `beat   ${showLine(it)}`),
    ...(passedOver.length > 0 ? [`passed over: ${passedOver.join(', ')}`] : []),
    ...(live ? ['live: a reload changes it'] : []),
    ...(checkedAtStart ? ['checked and converted at the start'] : []),
  ];
  return [`  ${printable(label)}${given && `: ${given}`}`, ...details.map((it) => styled('dim', `    ${it}`))];
}
