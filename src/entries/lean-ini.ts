import { propertiesReader } from '../on-demand/ini.cjs';
import { includePackages } from '../on-demand/on-demand.js';

includePackages({ propertiesReader });
