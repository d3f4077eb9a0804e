/** Every NATS subject. Passing `*` for an id gives the pattern that matches them all. */
export const subjects = {
  jobEvents: (jobId: string): string => `benchyard.events.job.${jobId}`,
  profileEvents: 'benchyard.events.profiles',
  captureEvents: 'benchyard.events.captures',
  jobFileEvents: 'benchyard.events.job-files',
  allEvents: 'benchyard.events.>',
  samples: (runId: string): string => `benchyard.samples.${runId}`,
  counters: (runId: string): string => `benchyard.counters.${runId}`,
  orders: (agentId: string): string => `benchyard.orders.${agentId}`,
  replies: (jobId: string): string => `benchyard.replies.${jobId}`,
  globals: (jobId: string): string => `benchyard.globals.${jobId}`,
  commits: (runId: string): string => `benchyard.commits.${runId}`,
  file: (owner: string, name: string): string => `benchyard.files.${owner}.${name}`,
  claim: (schedulerId: string, jobId: string): string => `benchyard.claims.${schedulerId}.${jobId}`,
  journal: (serverKey: string): string => `benchyard.journals.${serverKey}`,
  journalHolder: (holderId: string): string => `benchyard.journal-holders.${holderId}`,
  /** Someone is waiting for the rows that ingest has gathered. */
  storeNow: 'benchyard.store-now',
  heartbeats: 'benchyard.heartbeats',
  agentOutput: (agentId: string): string => `benchyard.output.${agentId}`,
  rollCall: 'benchyard.roll-call',
  schedulerPing: (schedulerId: string): string => `benchyard.schedulers.${schedulerId}`,
};
