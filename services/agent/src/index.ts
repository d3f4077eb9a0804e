export { type AgentOptions, startAgent } from './agent.js';
export { type PreviewedStatement, type PreviewedTransaction, previewLoad } from './preview.js';
export { JobSetting } from './setting.js';
