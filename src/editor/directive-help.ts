/** What the editor says of each `@` key. */
export const DIRECTIVE_HELP: Partial<Record<string, string>> = Object.assign(Object.create(null), {
  '@init': 'The method to call when the bean has its settings.',
  '@start': 'The method to call when every eager bean has been initialised.',
  '@stop': 'The method to call when the container stops, while all beans can still be used.',
  '@destroy': 'The method to call when the container closes. Write `close(callback)` if it calls back.',
  '@scope': 'How long the bean lives: `singleton`, `prototype`, `request`, or a scope of your own.',
  '@live': 'The keys that a reload may change, with commas between them.',
  '@lazy': 'With `true`, the bean is made at its first use.',
  '@primary': 'With `true`, this bean is chosen where several have the type that is asked for.',
  '@reset': 'With `true`, the settings that earlier files have for this bean do not count.',
  '@singletons': 'The plain classes that become singletons, like `*Service, billing.*, !BaseService`.',
  '@prototypes': 'The plain classes that are made anew for each use, like `*Command`.',
});
