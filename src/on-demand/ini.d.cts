export { propertiesReader } from './optional-packages.cjs';
