import { fields, presenceOf, route } from '@benchyard/bus';
import {
  type EditRequest,
  type EditResult,
  MAX_CAPTURE_NAME_LENGTH,
  type MixRequest,
} from '@benchyard/contracts';
import { PROFILE_NAME } from '@benchyard/drivers';
import { InputError, parseDuration } from '@benchyard/text';
import type { FastifyInstance } from 'fastify';
import type { Library } from '../library/library.js';
import { FLAG, NAME, TEXT, TEXT_BY_NAME, TEXTS } from '../schemas.js';
import type { Threads } from '../threads/threads.js';

const whole = (minimum: number, maximum: number): object => ({ type: 'integer', minimum, maximum });

const edit = fields({
  ...{ name: NAME, dryRun: FLAG, statement: TEXT, match: TEXT },
  ...{ replace: TEXT, with: TEXT, regex: FLAG, ignoreCase: FLAG, in: { enum: ['sql', 'params'] } },
  ...{ sql: TEXT, param: TEXT_BY_NAME, dropParam: TEXTS, remove: FLAG },
});

const mix = fields({
  name: { ...NAME, maxLength: 100 },
  target: { ...TEXT, pattern: PROFILE_NAME.source },
  top: { ...whole(1, 1000), default: 100 },
  samples: { ...whole(1, 1_000_000), default: 10_000 },
  users: { type: 'array', items: whole(1, 1_000_000), minItems: 1, maxItems: 1000, default: [8] },
  duration: { ...TEXT, default: '1m' },
  seed: { ...whole(0, Number.MAX_SAFE_INTEGER), default: 1 },
});

/** "monday" gives "monday (edit 1)", and that gives "monday (edit 2)". */
function nameOfEdit(name: string, taken: string[]): string {
  const stem = name.replace(/ \(edit \d+\)$/, '').slice(0, MAX_CAPTURE_NAME_LENGTH - 20);
  let number = 1;
  while (taken.includes(`${stem} (edit ${number})`)) number++;
  return `${stem} (edit ${number})`;
}

export function addEditingRoutes(app: FastifyInstance, library: Library, threads: Threads): void {
  type ById = { Params: { id: string } };
  app.post<ById & { Body: EditRequest }>(
    '/captures/:id/edits',
    route({
      summary: 'Make an edited copy of a workload, or show what would change',
      answers: 'EditResult',
      body: edit,
    }),
    async ({ params, body: { name, dryRun, ...options } }, reply): Promise<EditResult> => {
      const capture = await library.view(params.id);
      const watching = { signal: presenceOf(reply) };
      if (dryRun) return { ...(await threads.run('tryEdit', { capture, options }, watching)), capture: null };
      const taken = (await library.list()).map((known) => known.name);
      const about = {
        name: name?.trim() ?? nameOfEdit(capture.name, taken),
        temporary: false,
        editedFrom: capture.id,
      };
      const added = await library.addWith(about, (id) =>
        threads.run('edit', { capture, options, id }, watching),
      );
      return { ...added.summary, capture: added.capture };
    },
  );
  app.post<ById & { Body: Required<MixRequest> }>(
    '/captures/:id/mix',
    route({
      summary: 'Turn a workload into a job that runs at any number of users',
      answers: 'MixResult',
      body: mix,
    }),
    async ({ params, body }, reply) => {
      if (parseDuration(body.duration) === 0) throw new InputError('The duration must be more than 0.');
      const options = { ...body, dataFolder: 'mix-data' };
      return threads.run(
        'mix',
        { capture: await library.view(params.id), options },
        { signal: presenceOf(reply) },
      );
    },
  );
}
