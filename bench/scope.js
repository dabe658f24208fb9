// Open a scope, get three scoped beans of which one needs the other two, and close it. No bean has a closing hook.
import { interleaved, printRatios, timeEach, withoutCodeGeneration } from './harness.js';

/** The three classes, each under a decorator if there is one. */
function classes(decorator = '', checkoutDecorator = '') {
  return `${decorator} class User {}
    ${decorator} class Cart {}
    ${decorator} ${checkoutDecorator} class Checkout {
      constructor(public user: User, public cart: Cart) {}
    }`;
}

const check = `assert.equal(new Set(ring.flat()).size, 64 * 3);
  for (const [user, cart, checkout] of ring) {
    assert(user instanceof User && cart instanceof Cart && checkout instanceof Checkout);
    assert(checkout.user === user && checkout.cart === cart);
  }`;

const dinistiq = {
  setUp: `import { Dinistiq, Inject, RequestScoped } from 'dinistiq';
    ${classes('@RequestScoped', '@Inject(User, Cart)')}
    const container = new Dinistiq([], {}, { classes: [User, Cart, Checkout] });
    async function request() {
      const scope = container.openScope(RequestScoped);
      const beans = scope.run(() => [container.getBean(User), container.getBean(Cart), container.getBean(Checkout)]);
      await scope.close();
      return beans;
    }`,
};

/** Each leaves an async function `request`, since most containers close a scope asynchronously. */
const PROGRAMS = {
  'by hand': {
    setUp: `${classes()}
      async function request() {
        const user = new User();
        const cart = new Cart();
        return [user, cart, new Checkout(user, cart)];
      }`,
  },
  dinistiq,
  'dinistiq, no code generation': withoutCodeGeneration(dinistiq),
  // Its own request scope lasts for one call of get. With JIT, a child container takes about as long.
  'inversify, child container': {
    setUp: `import 'reflect-metadata';
      import { Container, injectable } from 'inversify';
      ${classes('@injectable()')}
      const parent = new Container();
      async function request() {
        const child = new Container({ parent });
        child.bind(User).toSelf().inSingletonScope();
        child.bind(Cart).toSelf().inSingletonScope();
        child.bind(Checkout).toSelf().inSingletonScope();
        const beans = [child.get(User), child.get(Cart), child.get(Checkout)];
        child.unbindAll();
        return beans;
      }`,
    needsMetadata: true,
  },
  'tsyringe, child container': {
    setUp: `import 'reflect-metadata';
      import { container, Lifecycle, scoped } from 'tsyringe';
      ${classes('@scoped(Lifecycle.ContainerScoped)')}
      async function request() {
        const child = container.createChildContainer();
        const beans = [child.resolve(User), child.resolve(Cart), child.resolve(Checkout)];
        await child.dispose();
        return beans;
      }`,
    needsMetadata: true,
  },
  awilix: {
    setUp: `import { asClass, createContainer, InjectionMode } from 'awilix';
      ${classes()}
      const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
      container.register({
        user: asClass(User).scoped(),
        cart: asClass(Cart).scoped(),
        checkout: asClass(Checkout).scoped(),
      });
      async function request() {
        const scope = container.createScope();
        const beans = [scope.resolve('user'), scope.resolve('cart'), scope.resolve('checkout')];
        await scope.dispose();
        return beans;
      }`,
  },
  'typed-inject, child injector': {
    setUp: `import { createInjector } from 'typed-inject';
      ${classes()}
      Checkout.inject = ['user', 'cart'];
      const root = createInjector();
      async function request() {
        const scope = root.provideClass('user', User);
        const injector = scope.provideClass('cart', Cart).provideClass('checkout', Checkout);
        const beans = [injector.resolve('user'), injector.resolve('cart'), injector.resolve('checkout')];
        await scope.dispose();
        return beans;
      }`,
  },
  'NestJS, which does not close': {
    setUp: `import 'reflect-metadata';
      import { Injectable, Module, Scope } from '@nestjs/common';
      import { ContextIdFactory, NestFactory } from '@nestjs/core';
      ${classes('@Injectable({ scope: Scope.REQUEST })')}
      @Module({ providers: [User, Cart, Checkout] }) class App {}
      const app = await NestFactory.createApplicationContext(App, { logger: false });
      async function request() {
        const id = ContextIdFactory.create();
        return [await app.resolve(User, id), await app.resolve(Cart, id), await app.resolve(Checkout, id)];
      }`,
    needsMetadata: true,
  },
};

export async function scope(rounds) {
  const measures = timeEach('scope', PROGRAMS, { expression: 'request()', isAsync: true, check });
  printRatios('Open a scope, get three beans and close it', 'ns', await interleaved(rounds, measures));
}
