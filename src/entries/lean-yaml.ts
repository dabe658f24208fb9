import { includePackages } from '../on-demand/on-demand.js';
import { yaml } from '../on-demand/yaml.cjs';

includePackages({ yaml });
