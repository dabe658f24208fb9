import { showsAllMembers } from '../../describe/keys.js';
import { descriptorOf, methodsOf, seemsToTakeCallback } from '../../describe/live-members.js';
import type { NamedMethod } from '../../model/actions.js';
import { isAsyncFunction, type Shape } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import { addAction, addSetting, type OpenBean } from '../../model/steps.js';
import { complaint, unknownMethod, unstatedCallback } from '../../properties/complaints.js';
import { BeanSettings } from '../evaluate/bean-settings.js';
import { textDirective } from '../evaluate/directives.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { settingRecord } from './assignments.js';

/** Plans `@PostConstruct` and `@init`, and checks the methods that other `@` keys name. */
export function planHooks(
  bean: OpenBean,
  shape: Shape,
  settings: BeanSettings | undefined,
  evaluator: Evaluator,
): void {
  const { recipe, class: type } = bean.definition;
  const init = settings && planNamedMethod('@init', bean, settings, evaluator);
  bean.stop = settings && planNamedMethod('@stop', bean, settings, evaluator);
  bean.destroy = settings && planNamedMethod('@destroy', bean, settings, evaluator);

  if (recipe.kind === 'call') {
    addAction(bean, { kind: 'result-hooks', except: init?.name });
  } else {
    for (const hook of shape.init) {
      if (hook.name === init?.name) continue;
      bean.isAsync ||= isAsyncFunction(hook.isPrivate ? hook.method : type?.prototype[hook.name]);
      addAction(bean, { kind: 'hook', method: hook, decorator: '@PostConstruct' });
    }
  }
  if (!init) return;
  const { name, takesCallback } = init;
  bean.isAsync ||= Boolean(takesCallback) || isAsyncFunction(descriptorOf(type?.prototype ?? {}, name)?.value);
  addAction(bean, { kind: 'hook', method: name, decorator: '@init', takesCallback });
}

/** Plans `@PostStart` and `@start`, which come after all else that is done to an object. */
export function planStart(bean: OpenBean, shape: Shape, named: NamedMethod | undefined): void {
  const { recipe, class: type } = bean.definition;
  const hooks = recipe.kind === 'call' ? undefined : shape.start.filter(({ name }) => name !== named?.name);
  if (!named && hooks?.length === 0) return;
  const codeOf = (name: string | symbol): unknown => descriptorOf(type?.prototype ?? {}, name)?.value;
  bean.isAsync ||= (hooks ?? NONE).some((hook) => isAsyncFunction(hook.isPrivate ? hook.method : codeOf(hook.name)));
  bean.isAsync ||= named !== undefined && (Boolean(named.takesCallback) || isAsyncFunction(codeOf(named.name)));
  addAction(bean, { kind: 'start', hooks, named });
}

/** Gives the method that an `@` key names. An empty value turns an earlier file's off. */
export function planNamedMethod(
  key: string,
  bean: OpenBean,
  settings: BeanSettings,
  evaluator: Evaluator,
): NamedMethod | undefined {
  const lines = settings.byKey.get(key);
  const text = textDirective(key, settings, evaluator);
  if (!lines || !text) return undefined;
  const setting = settingRecord('container', lines, evaluator.setting(settings, lines), settings);
  const { source } = setting;
  const { findings } = evaluator.values;
  const [, name = text, argument] = /^(.*?)\s*\(\s*(.*?)\s*\)$/.exec(text) ?? [];
  if (argument && argument !== 'callback')
    findings.report(
      complaint(source, 'bad-value', `the method gets no arguments. Write ${name}(), or ${name}(callback).`),
    );

  const { class: type, shape, recipe } = bean.definition;
  const prototype: object = type?.prototype ?? {};
  const exists = methodsOf(prototype).includes(name) || Object.hasOwn(shape?.sourceMembers ?? {}, name);
  const needsObject = !exists && (recipe.kind === 'value' || !showsAllMembers(bean.definition));
  addSetting(bean, setting, { needsObject });
  if (needsObject) addAction(bean, { kind: 'check-method', name, source });
  else if (!exists) findings.report(unknownMethod(name, source, prototype));

  const method = { name, takesCallback: argument === undefined ? undefined : argument !== '', source };
  const code = argument === undefined ? descriptorOf(prototype, name)?.value : undefined;
  if (typeof code === 'function' && seemsToTakeCallback(code)) findings.advise(unstatedCallback(method));
  return method;
}
