// All that the service does on database servers. It is loaded when there is some, since it brings every importer.
import type { LivePlan, LiveRequest, ServerImportRequest } from '@benchyard/contracts';
import type { DialectName } from '@benchyard/drivers';
import { iconvFor } from '@benchyard/text';
import { Import } from '../import/import.js';
import type { ImportOptions } from '../importers/contract.js';
import type { Library } from '../library/library.js';
import type { Task } from '../tasks/task.js';
import { Tasks } from '../tasks/tasks.js';
import type { ServerReader, Tracer } from './contract.js';
import { tracers as allTracers, serverReaders } from './index.js';
import { intakeOf } from './intake.js';
import { keep } from './keep.js';
import { Link } from './link.js';
import { LiveCapture } from './live-capture.js';
import { planCapture } from './planning.js';
import type { Restorer } from './restorer.js';
import { OWN_MARK } from './server.js';
import { readerFor } from './server-import.js';

const PLANNING_TIMEOUT_MS = 60_000;

/** It judges the options, which must not wait until the server has been traced. */
function importWith(options: ImportOptions): Import {
  if (options.encoding !== undefined) iconvFor(options.encoding);
  return new Import(options);
}

export class Workshop {
  readonly #tasks: Tasks;

  constructor(
    readonly library: Library,
    readonly restorer: Restorer,
    readonly tracers: readonly Tracer[] = allTracers,
    readonly readers: readonly ServerReader[] = serverReaders,
    followerPatienceMs?: number,
  ) {
    this.#tasks = new Tasks(followerPatienceMs);
  }

  async #linkTo(target: string): Promise<Link> {
    const link = new Link(await this.restorer.logins.open(target));
    link.timeoutMs = PLANNING_TIMEOUT_MS;
    return link;
  }

  /** Changes nothing. */
  async plan(request: LiveRequest): Promise<LivePlan> {
    importWith({ filters: request.filters, encoding: request.encoding }).close();
    const link = await this.#linkTo(request.target);
    try {
      const { plan, journal } = await planCapture(link, this, request);
      await journal.remove().finally(journal.release);
      return plan;
    } finally {
      await link.close();
    }
  }

  #start(
    link: Link,
    work: Import,
    { name, temporary, durationMs }: Partial<LiveRequest>,
    run: (task: Task) => Promise<void>,
  ): Task {
    const kind = durationMs === undefined ? 'server' : 'live';
    const about = {
      kind,
      name: name ?? null,
      target: link.login.url,
      durationMs: durationMs ?? null,
    } as const;
    return this.#tasks.start(
      about,
      async (task) => {
        await run(task).catch((error) => task.fail(error, link.login.explain(error)));
        work.close();
        await link.close();
      },
      temporary,
    );
  }

  async startLive(request: LiveRequest): Promise<Task> {
    const { filters, encoding } = request;
    const exclude = [filters?.exclude ?? [], OWN_MARK].flat().join('|');
    const work = importWith({ filters: { ...filters, exclude }, encoding });
    const link = await this.#linkTo(request.target);
    return this.#start(link, work, request, async (task) => {
      const planned = await planCapture(link, this, request, task.abandoned);
      await new LiveCapture(task, link, work, planned, request).run(this.library);
    });
  }

  async startImport(request: ServerImportRequest): Promise<Task> {
    const { filters, columns, timeZone, encoding, dialect, names = [] } = request;
    const work = importWith({
      filters,
      columns,
      timeZone,
      encoding,
      dialect: dialect as DialectName | undefined,
    });
    const link = new Link(await this.restorer.logins.open(request.target));
    return this.#start(link, work, request, async (task) => {
      const own = (await link.open()).dialect.name;
      const reader = readerFor(this.readers, own, request);
      work.collector.setDialect(own);
      task.update({ phase: 'reading' });
      await reader.read(link.reader(task.stopped), intakeOf(work), names).catch((error) => {
        task.stopped.throwIfAborted();
        throw error;
      });
      task.update({ phase: 'storing' });
      const about = { format: reader.format, warnings: link.login.warnings };
      task.update({ ...(await keep(work, this.library, request, about)), status: 'completed' });
    });
  }

  /** Resolves once every server is as it was. */
  stop(): Promise<void> {
    return this.#tasks.stop();
  }
}
