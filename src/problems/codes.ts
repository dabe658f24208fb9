/** Every kind of problem. `docs/problems.md` gives the fix for each. */
// prettier-ignore
export type ProblemCode =
  | 'ambiguous-bean' | 'async-required' | 'bad-argument' | 'bad-decorator' | 'bad-file' | 'bad-servlet' | 'bad-value'
  | 'close-failed' | 'closed' | 'cycle' | 'doubtful-value' | 'duplicate-name' | 'init-failed' | 'left-out' | 'limit'
  | 'listen-failed' | 'load-failed' | 'missing-bean' | 'missing-setting' | 'no-beans' | 'scope-mismatch'
  | 'stale-wiring' | 'unhealthy' | 'unknown-class' | 'unknown-property' | 'unknown-type' | 'unresolved-reference' | 'unused-decorator'
  | 'unused-file' | 'unused-option';
