exports.yaml = () => require('yaml');
