export * from './contract.js';
export { driverFor, drivers } from './drivers.js';
export {
  type Environment,
  expandEnvironment,
  formatTarget,
  parseTarget,
  resolveTarget,
  UnsetVariable,
} from './target.js';
