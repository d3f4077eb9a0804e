import type { SetAsideMessage } from '@benchyard/contracts';
import { count, formatBytes, InputError, inert } from '@benchyard/text';
import { type Api, Rejected } from '../platform/api.js';
import { ask, type Flags } from '../platform/session.js';
import { formatColumns, formatTime } from '../terminal/columns.js';
import { print, printJson, warn } from '../terminal/output.js';

type Choice = Flags & { all?: boolean };

const STILL_FAILS = 409;

const readAll = (api: Api): Promise<SetAsideMessage[]> => api.list('/set-aside');

export async function list(flags: Flags): Promise<void> {
  const messages = await ask(flags, readAll);
  if (flags.json) printJson(messages);
  else if (messages.length === 0) print('No message is set aside.');
  else
    print(
      formatColumns(messages, {
        '>Id': ({ id }) => String(id),
        Time: ({ at }) => formatTime(at),
        Kind: ({ kind }) => kind,
        'Run or job': ({ subject }) => subject.split('.').at(-1) ?? '',
        '>Size': ({ bytes }) => formatBytes(bytes),
        Reason: ({ reason }) => reason,
      }),
    );
}

/** Every id is checked before the first is acted on. */
async function forEach(
  ids: number[],
  flags: Choice,
  verb: string,
  act: (api: Api, path: string) => Promise<SetAsideMessage>,
): Promise<void> {
  if (ids.length > 0 === Boolean(flags.all))
    throw new InputError('Give either the ids of messages, or --all.');
  const done: SetAsideMessage[] = [];
  const chosen = await ask(flags, async (api) => {
    const known = new Set((await readAll(api)).map(({ id }) => id));
    const unknown = ids.find((id) => !known.has(id));
    if (unknown)
      throw new InputError(
        `No message with the id ${unknown} is set aside. "benchyard set-aside" lists them.`,
      );
    const wanted = flags.all ? known : new Set(ids);
    for (const id of wanted) {
      try {
        done.push(await act(api, `/set-aside/${id}`));
      } catch (error) {
        if (!(error instanceof Rejected && error.status === STILL_FAILS)) throw error;
        warn(inert(error.message));
      }
    }
    return wanted.size;
  });
  if (flags.json) printJson(done);
  else print(`${verb} ${count(done.length, 'message')}.`);
  if (done.length < chosen)
    throw new Error(`That leaves ${count(chosen - done.length, 'message')} set aside.`);
}

export const retry = (ids: number[], flags: Choice): Promise<void> =>
  forEach(ids, flags, 'Stored', (api, path) => api.post(`${path}/retry`, {}));

export const discard = (ids: number[], flags: Choice): Promise<void> =>
  forEach(ids, flags, 'Discarded', (api, path) => api.delete(path));
