// Every table that holds something of a run. One that is missing here is not exported, backed up or deleted.
export const OF_RUN = 'run_id = {runId:String}';
const OF_JOB = 'job_id = {jobId:String}';

interface Table {
  where: string;
  /** Where a run's rows can be too many for memory: the columns to divide them by, and how many make a piece. */
  cut?: { by: [text: string, number: string]; rows: number; rowsInOne?: string };
}

/** In the order of storing. The run's record is last, so that a run that is listed is whole. */
export const TABLES: Record<string, Table> = {
  transaction_batches: {
    where: OF_RUN,
    cut: { by: ['agent', 'batch'], rows: 1_000_000, rowsInOne: 'row_count' },
  },
  rollups: { where: OF_RUN, cut: { by: ['agent', 'batch'], rows: 5000 } },
  counter_samples: { where: OF_RUN, cut: { by: ['source', 'second'], rows: 50_000 } },
  server_records: { where: OF_RUN },
  iteration_summaries: { where: OF_RUN },
  iteration_records: { where: OF_RUN },
  message_records: { where: `${OF_JOB} AND run_id IN ({runId:String}, '')` },
  job_records: { where: OF_JOB },
  run_labels: { where: `${OF_RUN} AND kind != 'deleted'` },
  run_records: { where: OF_RUN },
};

export const RUN_TABLES = Object.keys(TABLES);
