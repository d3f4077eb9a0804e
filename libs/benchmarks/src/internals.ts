// For the checks in other packages.
export { WrongOutcome } from './as3ap/steps.js';
export { requireRows } from './data.js';
export { sliceTables } from './loader/slices.js';
export { clearUnfinished } from './loader/survey.js';
export { inputDraws } from './tpce/inputs.js';
export { sizesOf } from './tpce/sizes.js';
export { drawParameters, PARAMETERS } from './tpch/parameters.js';
