export { Dinistiq } from './dinistiq.js';
export { type ScopeValues } from './run/scopes.js';
export {
  annotation,
  Bean,
  compose,
  defineScope,
  Factory,
  Implements,
  Inject,
  Lazy,
  Live,
  Named,
  Optional,
  Params,
  PostConstruct,
  PostStart,
  PreDestroy,
  PreStop,
  Primary,
  Priority,
  Profile,
  Property,
  Prototype,
  qualifier,
  RequestScoped,
  RequiresBean,
  RequiresMissingBean,
  RequiresProperty,
  Secondary,
  Singleton,
  type AnnotationOptions,
  type Decorator,
  type Flag,
  type InjectDecorator,
  type MemberDecorator,
  type Valued,
} from './decorators/decorators.js';
export type { Binder, Binding, ScopedBinding } from './model/bindings.js';
export { defineModule, override, type Module, type ModuleOptions } from './discover/modules/modules.js';
export type { Dirs, ExternalBeans, Options } from './discover/options.js';
export {
  all,
  assisted,
  locator,
  mapOf,
  named,
  optional,
  provider,
  qualified,
  type Dependency,
  type Locator,
  type Need,
  type Provider,
} from './model/dependencies.js';
export {
  defineExtension,
  type Extension,
  type InitInfo,
  type Invocation,
  type SuppliedPoint,
} from './model/extensions.js';
export { annotationsOf, type AnnotationOnClass } from './describe/annotations.js';
export { double } from './model/doubles.js';
export { DinistiqError } from './problems/error.js';
export { type Problem } from './problems/problem.js';
export { type ProblemCode } from './problems/codes.js';
export type { FoundClass } from './model/source-types.js';
export { token, type Ref, type Token, type Type } from './model/types.js';
export type { PropertyOptions, SettingType } from './model/values.js';
export type { BeanInfo, Plan } from './plan/report.js';
export type { Annotated } from './run/annotated.js';
export type { Change, Reloaded } from './reload/changes.js';
export type { OpenScope } from './run/scopes.js';
export { SimpleClassResolver, type ClassResolver, type ScanContext } from './discover/scan/class-resolver.js';
export { defineWiring } from './discover/scan/wiring.js';
