// The parts of a request that name a job.
import { fields } from '@benchyard/bus';
import { AGENT_WORD, MAX_AGENT_COUNT, MAX_AGENT_NAMES, MAX_ALERTS, MAX_LABELS } from '@benchyard/contracts';
import { MAX_FILES_BYTES } from '@benchyard/jobfile';

/** JSON writes a quote or a line's end as two characters. */
export const MAX_JOB_BODY_BYTES = 2.5 * MAX_FILES_BYTES;

export const text = { type: 'string' };
export const flag = { type: 'boolean' };
const texts = { type: 'object', additionalProperties: text };

const word = { ...text, pattern: AGENT_WORD.source };

export const agents = fields({
  pool: { ...text, maxLength: 100 },
  names: { type: 'array', items: word, minItems: 1, maxItems: MAX_AGENT_NAMES },
  labels: { type: 'object', propertyNames: word, additionalProperties: word, maxProperties: MAX_LABELS },
  count: { type: 'integer', minimum: 1, maximum: MAX_AGENT_COUNT },
});
export const share = fields({ target: flag, agents: flag });

export const jobSource = {
  job: { description: 'A job file as JSON' },
  text: { ...text, description: 'A job file as it is written, in place of `job`' },
  environment: { ...texts, description: 'What `${NAME}` reads in `text`' },
  files: { ...texts, description: 'The text of each SQL or data file' },
  workloads: {
    type: 'object',
    additionalProperties: { ...text, pattern: '^\\w+$' },
    description: 'The id of the capture that stands for each workload file',
  },
  secrets: { type: 'array', items: text, description: 'Variables to keep out of the log' },
  folder: { ...text, description: 'Where programs run, on the agent' },
};

export const comment = { ...text, maxLength: 2000 };

const alert = fields(
  {
    to: { ...text, maxLength: 2000, description: "An e-mail address, or a webhook's URL" },
    on: { enum: ['end', 'failure'] },
  },
  ['to'],
);

export const jobOrder = {
  ...jobSource,
  agents,
  share,
  comment,
  alerts: { type: 'array', items: alert, maxItems: MAX_ALERTS },
  start: { enum: ['now', 'idle'], description: '`idle` waits until no other job runs or can' },
  graceMs: {
    type: 'integer',
    minimum: 1000,
    maximum: 1e12,
    description: 'How late after its time it may still be queued',
  },
};

export type Idempotent = { Headers: { 'idempotency-key'?: string } };

export const IDEMPOTENT = {
  type: 'object',
  properties: {
    'idempotency-key': {
      ...text,
      minLength: 1,
      maxLength: 200,
      description: 'A repeat with the same key gets the first answer, with status 200',
    },
  },
};
