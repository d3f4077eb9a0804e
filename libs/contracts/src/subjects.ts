/**
 * Every NATS subject. Passing `*` for an id gives the pattern that matches them all.
 * Those that an agent uses are also named in deploy/nats/accounts.conf.
 */
export const subjects = {
  jobEvents: (jobId: string): string => `benchyard.events.job.${jobId}`,
  queueEvents: 'benchyard.events.queue',
  scheduleEvents: 'benchyard.events.schedules',
  profileEvents: 'benchyard.events.profiles',
  captureEvents: 'benchyard.events.captures',
  jobFileEvents: 'benchyard.events.job-files',
  allEvents: 'benchyard.events.>',
  samples: (runId: string): string => `benchyard.samples.${runId}`,
  counters: (runId: string): string => `benchyard.counters.${runId}`,
  orders: (agentId: string): string => `benchyard.orders.${agentId}`,
  replies: (agentId: string, jobId: string): string => `benchyard.replies.${agentId}.${jobId}`,
  globals: (jobId: string): string => `benchyard.globals.${jobId}`,
  commits: (runId: string): string => `benchyard.commits.${runId}`,
  file: (owner: string, name: string): string => `benchyard.files.${owner}.${name}`,
  handout: (owner: string, name: string): string => `benchyard.handouts.${owner}.${name}`,
  snapshot: (name: string): string => `benchyard.snapshots.${name}`,
  journal: (serverKey: string): string => `benchyard.journals.${serverKey}`,
  journalHolder: (holderId: string): string => `benchyard.journal-holders.${holderId}`,
  /** Someone is waiting for the rows that ingest has gathered. */
  storeNow: 'benchyard.store-now',
  /** Ingest answers with why it cannot store, or with nothing. */
  ingestTrouble: 'benchyard.ingest-trouble',
  setAside: (kind: string, ownerId: string): string => `benchyard.set-aside.${kind}.${ownerId}`,
  /** Takes the id of a message that was set aside. Ingest answers with why it still fails, or with nothing. */
  storeAgain: 'benchyard.store-again',
  heartbeats: (agentId: string): string => `benchyard.heartbeats.${agentId}`,
  deaths: (agentId: string): string => `benchyard.deaths.${agentId}`,
  /** A scheduler talks to itself, to learn whether it can hear. */
  echo: (id: string): string => `benchyard.echo.${id}`,
  agentOutput: (agentId: string): string => `benchyard.output.${agentId}`,
  /** An agent asks the time of the scheduler that keeps a job, or of `any`. */
  clock: (jobId: string): string => `benchyard.clock.${jobId}`,
  /** Every process with a service other than an agent answers. */
  servicePing: 'benchyard.services',
  /** Answered for as long as a service of that name runs. */
  service: (name: string): string => `benchyard.services.${name}`,
  rollCall: 'benchyard.roll-call',
  progress: 'benchyard.progress',
  schedulerPing: (schedulerId: string): string => `benchyard.schedulers.${schedulerId}`,
};
