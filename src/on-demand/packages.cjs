// CommonJS, since only there a load is both synchronous and put off until it is needed. A bundler still sees each one.
exports.dotProperties = () => require('dot-properties');
exports.jsTokens = () => require('js-tokens');
