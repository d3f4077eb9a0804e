import { driverContract } from '../contract.suite.js';
import { parseTarget } from '../target.js';
import { nullDriver } from './driver.js';

driverContract(nullDriver, () => parseTarget('null://'));
