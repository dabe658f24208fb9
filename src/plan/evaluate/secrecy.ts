import type { BeanDefinition, Shape } from '../../model/definitions.js';
import { nearest } from '../../model/names.js';
import type { PlannedValue } from '../../model/steps.js';
import { isObject } from '../../model/types.js';
import { looksSecret, namesSecret, Secrets } from '../../problems/secrets.js';
import { BeanSettings } from './bean-settings.js';
import { hasFailed } from './values.js';

/** Marks the lines of secrets that their keys do not give away. This comes before any of them is evaluated. */
export function concealSettings({ bean, byKey }: BeanSettings, secrets: Secrets): void {
  const holdsOnlySecrets = bean.recipe.kind === 'expression' && looksSecret(bean.name);
  for (const [key, { entry, beaten }] of byKey) {
    const isStated = isMeantForSecret(key, bean.shape);
    if (isStated === false) secrets.reveal(entry);
    else if (isStated || holdsOnlySecrets) for (const line of [entry, ...beaten]) secrets.conceal(line);
  }
}

/** Whether a key goes to a `@Property({ secret: true })`, or is a slip for one that does. Nothing if that is not stated. */
function isMeantForSecret(key: string, shape: Shape | undefined): boolean | undefined {
  if (!shape || shape.properties.size === 0) return undefined;
  const points = shape.injections.flatMap((injection) => injection.points);
  const member = points.find((point) => point.name === key)?.key ?? key;
  const property = shape.properties.get(member);
  if (property) return property.secret;
  const secretKeys = [...shape.properties].filter(([, { secret }]) => secret).map(([name]) => name);
  return nearest(member, secretKeys) === undefined ? undefined : true;
}

/** The same value as one that `@Property({ secret: false })` shows. Output that is made to be shared still hides it. */
export function revealed(value: PlannedValue, secrets: Secrets): PlannedValue {
  if (hasFailed(value) || (secrets.hidesOutside && value.isOutside)) return value;
  if (value.known && !isObject(value.known.value)) secrets.reveal(String(value.known.value));
  return { ...value, isSecret: false };
}

/** The same value as a secret, if `isSecret`. From then on its text is masked wherever it turns up. */
export function secretIf(isSecret: boolean, value: PlannedValue, secrets: Secrets): PlannedValue {
  if (!isSecret || hasFailed(value)) return value;
  secrets.remember(value.known?.value);
  return { ...value, isSecret };
}

/** Notes the secrets among external values, and the declarations that only seem to hold one. */
export function noteSecretsOf(definitions: readonly BeanDefinition[], secrets: Secrets): void {
  secrets.addSource(() =>
    definitions.flatMap(({ name, recipe }) => (recipe.kind === 'value' ? [[name, recipe.value] as const] : [])),
  );
  revealClassNames(definitions, secrets);
}

/** `passwordFilter=PasswordFilter` names a class, which is no secret, whatever the key suggests. */
function revealClassNames(definitions: readonly BeanDefinition[], secrets: Secrets): void {
  for (const { declaration, recipe, types } of definitions) {
    if (!declaration || recipe.kind === 'expression') continue;
    const { entry, beaten } = declaration;
    const mayBeBareSecret = namesSecret(entry.key);
    // A declaration that names nothing has the types of the class that it is a slip for, if there is one.
    const namesClass = recipe.kind !== 'unknown' || (!mayBeBareSecret && types.length > 0);
    if (!namesClass) continue;
    for (const line of mayBeBareSecret ? [entry] : [entry, ...beaten]) secrets.noteClassName(line);
  }
}
