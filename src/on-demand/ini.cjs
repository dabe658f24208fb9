exports.propertiesReader = () => require('properties-reader');
