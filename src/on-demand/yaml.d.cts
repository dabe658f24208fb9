export { yaml } from './optional-packages.cjs';
