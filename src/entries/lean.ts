export { Dinistiq } from '../dinistiq.js';
