// What the lean container does without.
exports.fastGlob = () => require('fast-glob');
exports.propertiesReader = () => require('properties-reader');
exports.resolveExports = () => require('resolve.exports');
exports.yaml = () => require('yaml');
