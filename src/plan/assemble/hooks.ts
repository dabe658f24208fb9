import { isAsyncFunction, type Shape } from '../../model/definitions.js';
import { addAction, addInput, type PlannedBean } from '../../model/steps.js';
import { methodsOf } from '../../model/targets.js';
import { unknownMethod } from '../../properties/complaints.js';
import { BeanSettings } from '../evaluate/bean-settings.js';
import { textDirective } from '../evaluate/directives.js';
import { Evaluator } from '../evaluate/evaluator.js';

/** Plans `@PostConstruct` and `@init`, and checks the methods that other `@` keys name. */
export function planHooks(
  bean: PlannedBean,
  shape: Shape,
  settings: BeanSettings | undefined,
  evaluator: Evaluator,
): void {
  const { recipe, class: type } = bean.definition;
  const namedInit = settings && planNamedMethod('@init', bean, shape, settings, evaluator);
  bean.stop = settings && planNamedMethod('@stop', bean, shape, settings, evaluator);
  bean.destroy = settings && planNamedMethod('@destroy', bean, shape, settings, evaluator);

  if (recipe.kind === 'call') {
    addAction(bean, { kind: 'result-hooks', except: namedInit });
  } else {
    for (const hook of shape.init) {
      if (hook.name === namedInit) continue;
      bean.isAsync ||= isAsyncFunction(hook.isPrivate ? hook.method : type?.prototype[hook.name]);
      addAction(bean, { kind: 'hook', method: hook, decorator: '@PostConstruct' });
    }
  }
  if (namedInit === undefined) return;
  bean.isAsync ||= isAsyncFunction(Object.getOwnPropertyDescriptor(type?.prototype ?? {}, namedInit)?.value);
  addAction(bean, { kind: 'hook', method: namedInit, decorator: '@init' });
}

/** Gives the name of the method that an `@` key names. An empty value turns an earlier file's off. */
function planNamedMethod(
  key: string,
  bean: PlannedBean,
  shape: Shape,
  settings: BeanSettings,
  evaluator: Evaluator,
): string | undefined {
  const setting = settings.byKey.get(key);
  const name = textDirective(key, settings, evaluator);
  if (!setting || !name) return undefined;

  const source = settings.sourceOf(setting.entry);
  const prototype: object = bean.definition.class?.prototype ?? {};
  const exists = methodsOf(prototype).includes(name) || Object.hasOwn(shape.sourceMembers ?? {}, name);
  const needsObject = !exists && !shape.isComplete;
  const value = evaluator.setting(settings, setting);
  addInput(bean, value.step, { label: key, reason: 'a setting gives it', setting, value, needsObject });
  if (needsObject) addAction(bean, { kind: 'check-method', name, source });
  else if (!exists) evaluator.values.findings.report(unknownMethod(name, source, prototype));
  return name;
}
