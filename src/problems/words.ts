/** `1 bean`, `2 beans`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** The words of whatever was thrown. */
export function messageOf(error: unknown): string {
  const { message, errors } = (error ?? {}) as { message?: unknown; errors?: unknown };
  if (typeof message === 'string' && message) return message;
  if (Array.isArray(errors) && errors.length > 0) return errors.map(messageOf).join('; ');
  const hasNoText = typeof error === 'object' && error !== null && !('toString' in error);
  return hasNoText ? 'an object' : String(error);
}

/** A wrong argument, for a message. A function would print as its whole text. */
export function showArgument(value: unknown): string {
  if (typeof value !== 'function') return messageOf(value);
  const [mark] = (value as { marks?: readonly { name: string }[] }).marks ?? [];
  return mark ? `the decorator @${mark.name}` : `the function ${value.name || 'without a name'}`;
}
