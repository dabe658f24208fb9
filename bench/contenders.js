// How each contender writes a class and wires a list of them, in the fastest way that it documents.
// A bean is { name, needs, isPrototype }. `wire` leaves a function `get(key)`, and `key` gives what that takes.
const variable = (name) => name[0].toLowerCase() + name.slice(1);
const plainClass = ({ name, needs }, { parameter = () => '', body = '' } = {}) =>
  `export class ${name} { ${body} constructor(${needs.map((it) => `${parameter(it)} public ${variable(it)}: ${it}`).join(', ')}) {} }`;
const lines = (beans, line) => beans.map(line).join('\n');
const byClass = (name) => name;
const byName = (name) => `'${variable(name)}'`;

const inversify = (options) => ({
  imports: "import { Container, inject, injectable } from 'inversify';",
  declare: (bean) => `@injectable() ${plainClass(bean, { parameter: (it) => `@inject(${it})` })}`,
  wire: (beans) => `const container = new Container(${options});
    ${lines(beans, (it) => `container.bind(${it.name}).toSelf().${it.isPrototype ? 'inTransientScope' : 'inSingletonScope'}();`)}
    const get = (key) => container.get(key);`,
  key: byClass,
});

export const CONTENDERS = {
  'by hand': {
    imports: '',
    declare: plainClass,
    wire(beans) {
      const make = (name) =>
        `new ${name}(${beans
          .find((it) => it.name === name)
          .needs.map(use)
          .join(', ')})`;
      const use = (name) => (beans.find((it) => it.name === name).isPrototype ? make(name) : variable(name));
      const singletons = beans.filter((it) => !it.isPrototype);
      return `${lines(singletons, ({ name }) => `const ${variable(name)} = ${make(name)};`)}
        const beans = new Map([${singletons.map(({ name }) => `[${name}, ${variable(name)}]`).join(', ')}]);
        const get = (key) => beans.get(key);
        const create = () => ${use(beans.at(-1).name)};`;
    },
    key: byClass,
    create: () => 'create()',
  },
  dinistiq: {
    imports: "import { Dinistiq, Inject, Prototype, Singleton } from 'dinistiq';",
    declare: (bean) =>
      `@${bean.isPrototype ? 'Prototype' : 'Singleton'} @Inject(${bean.needs.join(', ')}) ${plainClass(bean)}`,
    /** With a folder it scans, and the main module imports no class. */
    scans: true,
    wire: (
      beans,
      folder,
    ) => `const container = ${folder ? `await Dinistiq.create(new URL('${folder}', import.meta.url))` : `new Dinistiq([], {}, { classes: [${beans.map((it) => it.name).join(', ')}] })`};
      const get = (key) => container.getBean(key);`,
    key: byClass,
    create: (name) => `container.createBean(${name})`,
  },
  inversify: inversify(''),
  'inversify, JIT': inversify('{ jitless: false }'),
  tsyringe: {
    first: "import 'reflect-metadata';",
    imports: "import { container, injectable, singleton } from 'tsyringe';",
    needsMetadata: true,
    declare: (bean) => `@${bean.isPrototype ? 'injectable' : 'singleton'}() ${plainClass(bean)}`,
    wire: () => 'const get = (key) => container.resolve(key);',
    key: byClass,
  },
  awilix: {
    imports: "import { asClass, createContainer, InjectionMode } from 'awilix';",
    declare: plainClass,
    wire: (beans) => `const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
      container.register({ ${lines(beans, (it) => `${variable(it.name)}: asClass(${it.name}).${it.isPrototype ? 'transient' : 'singleton'}(),`)} });
      const get = (key) => container.resolve(key);`,
    key: byName,
  },
  'typed-inject': {
    imports: "import { createInjector, Scope } from 'typed-inject';",
    declare: (bean) => plainClass(bean, { body: `static inject = [${bean.needs.map(byName).join(', ')}];` }),
    wire: (beans) => `let injector = createInjector();
      ${lines(beans, (it) => `injector = injector.provideClass(${byName(it.name)}, ${it.name}, Scope.${it.isPrototype ? 'Transient' : 'Singleton'});`)}
      const get = (key) => injector.resolve(key);`,
    key: byName,
  },
  NestJS: {
    first: "import 'reflect-metadata';",
    imports: "import { Injectable, Module, Scope } from '@nestjs/common'; import { NestFactory } from '@nestjs/core';",
    needsMetadata: true,
    declare: (bean) => `@Injectable(${bean.isPrototype ? '{ scope: Scope.TRANSIENT }' : ''}) ${plainClass(bean)}`,
    wire: (beans) => `@Module({ providers: [${beans.map((it) => it.name).join(', ')}] }) class App {}
      const app = await NestFactory.createApplicationContext(App, { logger: false });
      const get = (key) => app.get(key);`,
    key: byClass,
    /** It makes transient objects only asynchronously, which is other work. */
    create: null,
  },
};
