import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkout, node, project } from '../support/project.ts';

/** Each line that ends in `// no` must fail to compile, and no other. */
const SOURCE = `
import {
  all, assisted, Bean, defineModule, Dinistiq, Factory, Inject, locator, mapOf, named, Named, optional, PostConstruct, provider,
  annotation, annotationsOf, defineExtension, double, qualified, qualifier, Singleton, token, type Locator, type Provider, type Ref,
} from 'dinistiq';

interface Mailer { send(to: string): void }
const Mailer = token<Mailer>('Mailer');
const Genre = qualifier<string>('Genre');
const Fast = qualifier('Fast');
class Clock { now = 1 }
abstract class Store { abstract size: number }

declare const container: Dinistiq;
const clock: Clock = container.getBean(Clock);
const store: Store = await container.getBeanAsync(Store, [Fast]);
const mailers: Mailer[] = container.findBeans(Mailer);
const port: number = container.getBean(Number, 'port');
const made: Clock = container.createBean(Clock);
const text: string = container.getBean(Number, 'port'); // no
const sure: Mailer = container.findBean(Mailer); // no
container.getBean(Mailer).snd('a'); // no
container.getBean('name').anything; // no
container.createBean(Store); // no
const Traced = annotation<string>('Traced');
defineExtension({ name: 'a', intercept: [[Traced, (call, it) => it.now + call.bean, [Clock]], [Traced, (call) => call.proceed()]] });
defineExtension({ name: 'a', supply: [[Mailer, (point, it) => it.get().size, [provider(Store)]]] });
defineExtension({ name: 'a', convert: [[Clock, (text, it) => it.nope, [Clock]]] }); // no
const label: string | undefined = annotationsOf(Clock, Traced)[0]?.value;
new Dinistiq([], {}, { overrides: [double(Clock, { now: 2 }), double(Mailer, class { send() {} }), double(Store, {})] });
double(Clock, 42); // no
double(Mailer, { sent() {} }); // no
container.invoke(clock, 'nope'); // no
new Dinistiq([], {}, { overides: [] }); // no

@Singleton @Inject(Clock, named('title'), all(Mailer), optional(Store), provider(() => Later), mapOf(Mailer), locator(Store), qualified(Mailer, Fast), assisted())
class Fits {
  @Inject @Named('a') field!: string;
  @Inject(() => Later) @Fast later!: Ref<Later>;
  constructor(a: Clock, b: string, c: Mailer[], d: Store | undefined, e: Provider<Later>, f: Map<string, Mailer>, g: Locator<Store>, h: Mailer, i: number, j = 1) {}
  @PostConstruct() async open() {}
}
@Singleton() @Genre('jazz') class Later { later = true }
@Factory class Makes { @Bean(Mailer) @Inject(Clock) static mailer(clock: Clock): Mailer { return { send() {} }; } }
@Inject(Mailer) // no
class WrongType { constructor(clock: Clock) {} }
@Inject(Clock) // no
class TooFew { constructor(a: Clock, b: Clock) {} }
@Inject(Clock, Clock) // no
class TooMany { constructor(a: Clock) {} }
@Inject(optional(Clock)) // no
class NotOptional { constructor(a: Clock) {} }
@Inject(all(Clock)) // no
class NoList { constructor(a: Clock) {} }
@Inject(named('port', Number)) // no
class NoText { constructor(a: string) {} }
@Inject // no
class Bare {}
@Genre(1) // no
class WrongValue {}

defineModule({
  name: 'typed',
  configure(binder) {
    binder.bind(Mailer).toFactory((clock, title) => ({ send: () => clock.now + title.length }), [Clock, named('title', String)]);
    binder.bind(Mailer).toProvider(class { get(): Mailer { return mailers[0]!; } });
    binder.bind(Number).named('port').toInstance(80);
    binder.bind(Mailer).to(Clock); // no
    binder.bind(Mailer).toInstance({}); // no
    binder.bind(Mailer).toFactory((clock: Store) => mailers[0]!, [Clock]); // no
    binder.bind(Mailer).toProvider(class { get() { return 1; } }); // no
  },
});
`;

test.each([true, false])(
  'mistakes do not compile, and the rest does (experimentalDecorators: %s)',
  (experimentalDecorators) => {
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'nodenext',
      target: 'es2022',
      types: ['node'],
      experimentalDecorators,
    };
    const root = project(
      { 'a.ts': SOURCE, 'tsconfig.json': JSON.stringify({ compilerOptions }) },
      { packages: ['@types'] },
    );
    const { output } = node(root, join(checkout, 'node_modules/typescript/bin/tsc'), '--pretty', 'false');
    const failed = [...new Set([...output.matchAll(/^(\S+)\((\d+),/gm)].map(([, file, line]) => `${file}:${line}`))];
    expect(failed, output).toEqual(
      SOURCE.split('\n').flatMap((line, index) => (line.endsWith('// no') ? `a.ts:${index + 1}` : [])),
    );
  },
);
