import { createHash, randomUUID } from 'node:crypto';
import { text as wholeText } from 'node:stream/consumers';
import { Aggregate, type Bus, EventLog, FileStore, HttpError, Refusal, Snapshots } from '@benchyard/bus';
import {
  codecs,
  EVENT_FORMAT_VERSION,
  JOB_FILE_NAME,
  JOB_FILE_NAME_RULE,
  type JobFileEvent,
  type JobFileListing,
  type JobFileSubmission,
  type JobFileView,
  MAX_FILES_BYTES,
  MAX_JOB_BYTES,
  type StoredText,
  subjects,
} from '@benchyard/contracts';
import { literalSecretsIn, Mistakes } from '@benchyard/jobfile';
import { count, InputError } from '@benchyard/text';
import { type JobFileCommand, type JobFilesState, jobFilesDecider, type Version } from './decider.js';

const STORED_TEXT = 'text';

const toListing = ({ name, savedAtMs, note, texts }: Version, index: number): JobFileListing => ({
  name,
  version: index + 1,
  savedAt: new Date(savedAtMs).toISOString(),
  note: note || null,
  fileNames: texts.slice(1).map((stored) => stored.name),
  bytes: texts.reduce((sum, { bytes }) => sum + bytes, 0),
});

const newestOf = (versions: Version[]): JobFileListing =>
  toListing(versions.at(-1) as Version, versions.length - 1);

/** Mistakes are no reason to refuse, since unfinished work must be safe too. */
function requireFit(name: string, { text, files = {} }: JobFileSubmission): void {
  if (!JOB_FILE_NAME.test(name)) throw new InputError(JOB_FILE_NAME_RULE);
  if (Buffer.byteLength(text) > MAX_JOB_BYTES)
    throw new HttpError(413, `The job is larger than the limit of ${MAX_JOB_BYTES / 1024} KB.`);
  if (Object.values(files).reduce((sum, own) => sum + Buffer.byteLength(own), 0) > MAX_FILES_BYTES)
    throw new HttpError(413, `The job's files pass the limit of ${MAX_FILES_BYTES / 2 ** 20} MB.`);
  const secrets = literalSecretsIn('job', text, Object.keys(files));
  if (secrets.length > 0) throw new Mistakes(secrets);
}

/** Job files with their versions. The log has what they are made of, and the file store the texts. */
export class SavedJobFiles {
  readonly #aggregate: Aggregate<JobFilesState, JobFileCommand, JobFileEvent>;
  readonly #store: FileStore;

  constructor(bus: Bus) {
    this.#store = new FileStore(bus);
    this.#aggregate = new Aggregate(
      new EventLog(bus),
      subjects.jobFileEvents,
      jobFilesDecider,
      {
        encode: (events) => codecs.jobFileCommit.encode({ formatVersion: EVENT_FORMAT_VERSION, events }),
        decode: (bytes) => codecs.jobFileCommit.decode(bytes).events,
      },
      new Snapshots(bus, 'job-files', 1),
    );
  }

  async #state(): Promise<JobFilesState> {
    // Another scheduler may have changed them.
    await this.#aggregate.refresh();
    return this.#aggregate.snapshot.state;
  }

  async #find(name: string): Promise<Version[]> {
    const versions = (await this.#state()).get(name);
    if (!versions) throw new HttpError(404, `There is no job file "${name}".`);
    return versions;
  }

  async #removeTexts(ids: string[]): Promise<void> {
    for (const id of new Set(ids)) await this.#store.remove(id);
  }

  async list(): Promise<JobFileListing[]> {
    return [...(await this.#state()).values()].map(newestOf).sort((a, b) => a.name.localeCompare(b.name));
  }

  async versions(name: string): Promise<JobFileListing[]> {
    return (await this.#find(name)).map(toListing).reverse();
  }

  async read(name: string, wanted?: number): Promise<JobFileView> {
    const versions = await this.#find(name);
    const index = (wanted ?? versions.length) - 1;
    const version = versions[index];
    if (!version) throw new HttpError(404, `"${name}" has only ${count(versions.length, 'version')}.`);
    const [[, text = ''] = [], ...files] = await Promise.all(
      version.texts.map(async (stored) => [
        stored.name,
        await wholeText(this.#store.read(stored.id, STORED_TEXT)),
      ]),
    );
    return {
      ...toListing(version, index),
      newestVersion: versions.length,
      text,
      files: Object.fromEntries(files),
      workloads: version.workloads,
    };
  }

  async save(name: string, submission: JobFileSubmission): Promise<JobFileListing> {
    requireFit(name, submission);
    const { text, files = {}, workloads = {}, note = '', baseVersion = 0 } = submission;
    const known = (await this.#state()).get(name)?.flatMap((version) => version.texts) ?? [];
    const written: string[] = [];
    const texts: StoredText[] = [];
    for (const [file, content] of Object.entries({ ...files, '': text }).sort(([a], [b]) =>
      a < b ? -1 : 1,
    )) {
      const sha256 = createHash('sha256').update(content).digest('hex');
      let id = known.find((stored) => stored.sha256 === sha256)?.id;
      if (id === undefined) {
        id = randomUUID();
        written.push(id);
        const writer = this.#store.create(id, STORED_TEXT);
        await writer.write(content);
        await writer.end();
      }
      texts.push({ name: file, id, sha256, bytes: Buffer.byteLength(content) });
    }
    await this.#aggregate
      .execute({ type: 'save', file: { name, note, texts, workloads }, baseVersion })
      .catch(async (error) => {
        // After any other error, the event may be in the log.
        if (error instanceof Refusal) await this.#removeTexts(written);
        throw error;
      });
    return newestOf(this.#aggregate.snapshot.state.get(name) ?? (await this.#find(name)));
  }

  async remove(name: string): Promise<JobFileListing> {
    const versions = await this.#find(name);
    await this.#aggregate.execute({ type: 'remove', name });
    await this.#removeTexts(versions.flatMap(({ texts }) => texts.map(({ id }) => id)));
    return newestOf(versions);
  }
}
