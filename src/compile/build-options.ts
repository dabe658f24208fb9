/** The compiler's numbers for a target and for kinds of module. They are the same in all versions. */
export const ES2022 = 9;
const ESNEXT = 99;
/** From `node16` to `nodenext`, a file's package decides its kind of module. */
export const NODE_MODULES = { first: 100, last: 199 };
export const MODULE_KINDS = { commonjs: 1, module: ESNEXT };

/** A project's options, changed so that it gives JavaScript that Node can run, whoever else builds it. */
export function forEmitting(options: { target?: unknown }, emitsTypes: boolean | undefined): object {
  return {
    ...options,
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
