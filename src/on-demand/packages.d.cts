export function dotProperties(): typeof import('dot-properties');
export function jsTokens(): typeof import('js-tokens');
