import type { Location } from 'vscode-languageserver';
import { showType } from '../cli/settings/list.js';
import type { Compiler, TsNode, TsSymbol, TsType } from '../compile/compiler.js';
import { valueTypeOf } from '../compile/value-types.js';
import { describeKey, knownKeys } from '../describe/keys.js';
import { methodsOf } from '../describe/live-members.js';
import { nameOfMethod, pointsOf } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { setterKey } from '../model/names.js';
import type { ValueType } from '../model/values.js';
import { inSource } from '../problems/positions.js';
import { typeOfValue, valueType } from '../properties/conversion.js';
import type { FoundBean, Snapshot } from './open-project.js';
import { wholeLine } from './properties-text.js';
import { locationOf } from './source-nodes.js';

/** One key of a bean, with what its class and its source say. */
export interface Key {
  /** The field, method or parameter that takes it. */
  member: string;
  /** Missing where there is no TypeScript source. */
  node: TsNode | undefined;
  typeText: string | undefined;
  type: ValueType | undefined;
  /** The texts that are valid values, if there are only a few. */
  choices: readonly string[];
  /** The plain value that its field starts with. */
  initial: unknown;
  isSecret: boolean | undefined;
  location: Location | undefined;
}

const CLOSED = /^(?:private|protected|readonly)$/;

/** The keys of one bean. */
export class Keys {
  readonly #compiler: Compiler | undefined;
  /** The members in the source, and behind them the constructor's parameters. */
  readonly #symbols = new Map<string, TsSymbol>();

  constructor(
    readonly found: FoundBean,
    { source }: Snapshot,
  ) {
    const { bean } = found;
    const compiler = (this.#compiler = source?.facts.exports.compiler);
    const read = source?.read(bean.class);
    const type = read?.instance ?? source?.typeOf(bean);
    if (!compiler || !type) return;
    const { checker, SignatureKind } = compiler;
    const signatures = read
      ? checker.getSignaturesOfType(checker.getTypeOfSymbol(read.symbol), SignatureKind.Construct)
      : NONE;
    for (const symbol of [...(signatures[0]?.getParameters() ?? NONE), ...checker.getPropertiesOfType(type)])
      this.#symbols.set(compiler.declarations(symbol)[0]?.name?.text ?? symbol.name, symbol);
  }

  /** The keys that are meant to be set. */
  offered(): string[] {
    const { bean, prepared } = this.found;
    const stated = [
      ...(bean.shape?.properties.keys() ?? NONE),
      ...pointsOf(bean).flatMap(({ name, key }) => name ?? key ?? []),
    ];
    const fields = bean.class ? prepared.classes.of(bean.class).fields.keys() : NONE;
    const others =
      this.#symbols.size > 0
        ? [...this.#symbols].flatMap((pair) => this.#keyOf(...pair) ?? [])
        : [...fields, ...knownKeys(bean)];
    return [...new Set([...stated, ...others.filter((key) => !/^[_#]/.test(key))])];
  }

  /** The names of the bean's methods. */
  methods(): string[] {
    const isMethod = (symbol: TsSymbol): boolean => Boolean(symbol.flags & (this.#compiler?.SymbolFlags.Method ?? 0));
    const { class: type } = this.found.bean;
    const inSource = [...this.#symbols].flatMap(([name, symbol]) => (isMethod(symbol) ? name : []));
    return [...new Set([...inSource, ...(type ? methodsOf(type.prototype) : NONE)])];
  }

  of(key: string): Key {
    const { bean, prepared } = this.found;
    const described = describeKey(bean, key);
    const point = pointsOf(bean).find(({ name, key: own }) => (name ?? own) === key);
    const inSourceOnly = this.#symbols.has(described.setter ?? '') ? described.setter : undefined;
    const member = String(
      point?.key ?? (described.target && nameOfMethod(described.target.member)) ?? inSourceOnly ?? key,
    );
    const symbol = this.#symbols.get(member) ?? this.#symbols.get(`#${member}`);
    const node = symbol && this.#compiler?.declarations(symbol).at(-1);
    const declared = symbol && node && this.#settingType(symbol, node);

    const description = bean.class && prepared.classes.of(bean.class);
    const start = description?.fields.get(key)?.initial;
    const initial = start?.kind === 'plain' ? start.value : undefined;
    const known = valueType(point?.valueType ?? described.type?.value ?? point?.type);
    const written = declared && valueType(valueTypeOf(declared, this.#compiler!));
    const type = known?.kind === 'choice' ? known : (written ?? known ?? typeOfValue(initial));
    const place =
      description?.found &&
      inSource({ ...description.found, within: { owner: description.found, memberName: member } });
    const isMember = Boolean(described.target ?? point ?? start);
    return {
      member,
      node,
      type,
      typeText: declared ? this.#compiler!.checker.typeToString(declared) : showType(type),
      choices: choicesOf(type, known !== undefined && known.kind === type?.kind),
      initial,
      isSecret: described.isSecret,
      location: node ? locationOf(node) : isMember && place?.file ? wholeLine(place.file, place.line) : undefined,
    };
  }

  #keyOf(name: string, symbol: TsSymbol): string | undefined {
    const { SymbolFlags, SyntaxKind } = this.#compiler!;
    const [node] = this.#compiler!.declarations(symbol);
    if (node?.kind === SyntaxKind.Parameter && !(symbol.flags & SymbolFlags.Property)) return undefined;
    if (node?.modifiers?.some((modifier) => CLOSED.test(modifier.getText()))) return undefined;
    if (symbol.flags & SymbolFlags.Method) return setterKey(name);
    return symbol.flags & (SymbolFlags.Property | SymbolFlags.SetAccessor) ? name : undefined;
  }

  /** The type of the value that a member takes. That of `readonly key = 'abc'` would show its value. */
  #settingType(symbol: TsSymbol, node: TsNode): TsType {
    const { checker } = this.#compiler!;
    const [parameter] = node.parameters ?? NONE;
    if (parameter) return checker.getTypeAtLocation(parameter);
    const type = checker.getTypeOfSymbol(symbol);
    return node.type ? type : checker.getBaseTypeOfLiteralType(type);
  }
}

/** An enum's members can be given by name only where the running container knows the enum. */
function choicesOf(type: ValueType | undefined, takesNames: boolean): string[] {
  if (type?.kind === 'Boolean') return ['true', 'false'];
  if (type?.kind === 'either') return type.types.flatMap((part) => choicesOf(part, takesNames));
  if (type?.kind === 'List' || type?.kind === 'Set') return choicesOf(type.item, takesNames);
  if (type?.kind !== 'choice') return [];
  return [...type.choices].flatMap(([text, value]) => (takesNames || text === String(value) ? text : []));
}
