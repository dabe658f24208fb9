// CommonJS, since only there a load is both synchronous and put off until it is needed. A bundler still sees each one.
exports.fastGlob = () => require('fast-glob');
exports.propertiesReader = () => require('properties-reader');
exports.yaml = () => require('yaml');

exports.dotProperties = () => require('dot-properties');
exports.resolveExports = () => require('resolve.exports');
exports.jsTokens = () => require('js-tokens');
