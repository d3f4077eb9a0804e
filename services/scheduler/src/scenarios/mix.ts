import { type LoadStep, loadsOf } from '@benchyard/jobfile';
import { inTurn, type Scenario } from './scenario.js';

export function mix(entry: LoadStep): Scenario {
  return inTurn(loadsOf('mix', entry));
}
