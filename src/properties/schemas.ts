import type { Schema } from '../model/values.js';
import { BadValue, refuseInWords } from './bad-value.js';
import { splitAtCommas } from './conversion.js';
import { evidentType, readScalar } from './scalars.js';

/** Checks a value against a Standard Schema, and gives the schema's output. */
export function validate(value: unknown, schema: Schema): unknown {
  return firstAccepted(value, [value], schema);
}

/** Where nothing else states the type, the schema does: text is offered as itself, as a boolean or number, and as a list. */
export function validateText(value: unknown, schema: Schema): unknown {
  if (typeof value !== 'string') return validate(value, schema);
  const kind = evidentType(value);
  const scalars = kind === 'String' ? [] : [readScalar(value, kind)];
  return firstAccepted(value, [value, ...scalars, splitAtCommas(value)], schema);
}

function firstAccepted(value: unknown, offers: readonly unknown[], schema: Schema): unknown {
  const complaints: string[] = [];
  for (const offer of offers) {
    const result = schema['~standard'].validate(offer);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new BadValue('Its schema is asynchronous. Use a synchronous one, and do the rest in @PostConstruct.');
    }
    if (!result.issues) return result.value;
    complaints.push(result.issues.map((issue) => issue.message).join('; '));
  }
  return refuseInWords(value, 'does not fit its schema:', complaints[offers.length === 3 ? 1 : 0]!);
}
