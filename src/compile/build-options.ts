/** The compiler's numbers for a target and for kinds of module. They are the same in all versions. */
export const ES2022 = 9;
const ESNEXT = 99;
/** From `node16` to `nodenext`, a file's package decides its kind of module. */
export const NODE_MODULES = { first: 100, last: 199 };
export const MODULE_KINDS = { commonjs: 1, module: ESNEXT };

/** A project's options, changed so that it gives JavaScript that Node can run, whoever else builds it. */
export function forEmitting(
  options: { target?: unknown },
  emitsTypes: boolean | undefined,
  version: string,
): Record<string, unknown> {
  return {
    ...options,
    // Otherwise the compiler checks all of a file before it emits that. Releases before 5.6 need that to emit rightly.
    noCheck: !/^5\.[0-5]\./.test(version),
    ...(options.target === ESNEXT && { target: ES2022 }),
    ...(emitsTypes !== undefined && { emitDecoratorMetadata: emitsTypes }),
    noEmit: false,
    noEmitOnError: false,
    emitDeclarationOnly: false,
    removeComments: true,
    sourceMap: false,
    inlineSourceMap: true,
  };
}

/**
 * To learn which imports are used, the compiler works out the type of every `x` in an `x.y`, since that may be a member
 * of a `const enum`. Where no file has one, `isolatedModules` gives the same JavaScript without that work.
 */
export function mayEmitInIsolation(files: readonly { text: string }[]): boolean {
  return !files.some(({ text }) => /\bconst\s+enum\b/.test(text));
}

/** The options for one file by itself, with the project's kind of decorators. */
export function forTranspiling(options: object, format: keyof typeof MODULE_KINDS): object {
  const { experimentalDecorators, emitDecoratorMetadata, useDefineForClassFields } = options as Record<string, unknown>;
  return {
    module: MODULE_KINDS[format],
    target: ES2022,
    experimentalDecorators,
    emitDecoratorMetadata,
    useDefineForClassFields,
  };
}
