import type { SettingType } from '../model/values.js';
import type { Compiler, TsType } from './compiler.js';

/** The members of a type other than `null` and `undefined`. */
export function presentParts(type: TsType, compiler: Compiler): readonly TsType[] {
  const { TypeFlags } = compiler;
  const parts = type.flags & TypeFlags.Union ? compiler.parts(type) : [type];
  return parts.filter((part) => !(part.flags & (TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void)));
}

/** The name of a type of the language or of Node, such as `Set`; a project's own `Set` has none. */
export function globalName(type: TsType, compiler: Compiler): string | undefined {
  const symbol = type.getSymbol();
  const isGlobal = (file: string): boolean => /\/lib\.[\w.]+\.d\.ts$|@types\/node\//.test(file);
  return symbol && compiler.declarations(symbol).some((node) => isGlobal(node.getSourceFile().fileName))
    ? symbol.name
    : undefined;
}

export function collectionOf(
  type: TsType,
  compiler: Compiler,
): { form: 'array' | 'set' | 'map'; item: TsType } | undefined {
  const form = /^(?:Readonly)?(Array|Set|Map)$/.exec(globalName(type, compiler) ?? '')?.[1]!.toLowerCase() as
    | 'array'
    | 'set'
    | 'map'
    | undefined;
  const [first, second] = form ? compiler.typeArguments(type) : [];
  if (form === 'map') return first!.flags & compiler.TypeFlags.String ? { form, item: second! } : undefined;
  return form && { form, item: first! };
}

/** What a setting of this type is converted to, if it is a plain value or a collection. */
export function valueTypeOf(type: TsType, compiler: Compiler, depth = 0): SettingType | undefined {
  const { TypeFlags, checker } = compiler;
  const parts = presentParts(type, compiler);
  const [only] = parts;
  if (!only || depth > 4) return undefined;
  // A branded string is an intersection with `string`.
  const all = (flags: number): boolean =>
    parts.every((part) => [part, ...compiler.parts(part)].some((it) => it.flags & flags));
  if (all(TypeFlags.BooleanLiteral) && parts.length === 2) return 'Boolean';
  if (
    parts.every((part) => part.flags & (TypeFlags.StringLiteral | TypeFlags.NumberLiteral | TypeFlags.BooleanLiteral))
  ) {
    const valueOf = (part: TsType): unknown =>
      part.flags & TypeFlags.BooleanLiteral ? checker.typeToString(part) === 'true' : Reflect.get(part, 'value');
    // Compilers order the members of a union differently.
    const sorted = parts.toSorted((a, b) => (String(valueOf(a)) < String(valueOf(b)) ? -1 : 1));
    const isEnum = parts.every((part) => part.flags & TypeFlags.EnumLiteral);
    return {
      oneOf: isEnum
        ? Object.fromEntries(sorted.map((part) => [part.getSymbol()!.name, valueOf(part)]))
        : sorted.map(valueOf),
    };
  }
  if (all(TypeFlags.StringLike)) return 'String';
  if (all(TypeFlags.NumberLike)) return 'Number';
  if (all(TypeFlags.BigIntLike)) return 'BigInt';
  if (parts.length > 1) return unionOf(parts, compiler, depth);
  if (checker.isTupleType(only)) {
    const items = compiler.typeArguments(only).map((item) => valueTypeOf(item, compiler, depth + 1));
    return items[0] && items.every((item) => item === items[0]) ? [items[0]] : 'List';
  }
  const name = globalName(only, compiler);
  if (name === 'URL' || (name === 'Date' && depth > 0)) return name;
  const collection = collectionOf(only, compiler);
  if (!collection) return name === 'Map' || name === 'ReadonlyMap' ? 'Map' : undefined;
  const item = valueTypeOf(collection.item, compiler, depth + 1);
  if (collection.form === 'array') return item ? [item] : 'List';
  if (collection.form === 'map') return item ? { mapOf: item } : 'Map';
  return item ? { setOf: item } : 'Set';
}

/** `number | 'auto'` and the like. Exact words are tried first, and text last, since that takes anything. */
function unionOf(parts: readonly TsType[], compiler: Compiler, depth: number): SettingType | undefined {
  const types = parts.map((part) => valueTypeOf(part, compiler, depth + 1));
  if (types.every((type) => type === undefined)) return undefined;
  const rank = (type: SettingType): string =>
    `${typeof type === 'object' && 'oneOf' in type ? 0 : type === 'String' ? 3 : typeof type === 'string' && type !== 'List' ? 1 : 4}${JSON.stringify(type)}`;
  return { anyOf: [...new Set(types.map((type) => type ?? 'Object'))].sort((a, b) => (rank(a) < rank(b) ? -1 : 1)) };
}
