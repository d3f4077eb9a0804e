import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, gauge, Journals, type Service } from '@benchyard/bus';
import type { FastifyInstance } from 'fastify';
import { addBrowsingRoutes } from './browse/routes.js';
import { addEditingRoutes } from './edit/routes.js';
import { Library } from './library/library.js';
import { addLibraryRoutes } from './library/routes.js';
import { ServerTasks } from './live/apart.js';
import { type LoginSettings, Logins } from './live/logins.js';
import { Restorer } from './live/restorer.js';
import { addServerRoutes } from './live/routes.js';
import type { Workshop } from './live/workshop.js';
import { addTaskRoutes } from './tasks/routes.js';
import { Tasks } from './tasks/tasks.js';
import { Threads } from './threads/threads.js';
import { addUploadRoutes } from './uploads/routes.js';
import { Uploads } from './uploads/uploads.js';

/** For a server that was away, and for the journals of another instance that has ended. */
const SWEEP_MS = 30_000;
/** What is not restored by then stays in its journal. */
const STOP_PATIENCE_MS = 7000;

export interface CaptureSettings extends LoginSettings {
  /** For the threads that parse, which reach the file store by themselves. */
  natsUrl: string;
  /** A folder of this service's own. Without it, uploads wait in the system's temporary folder. */
  uploadFolder?: string;
}

interface Parts {
  library: Library;
  tasks: Tasks;
  threads: Threads;
  uploads: Uploads;
  restorer: Restorer;
  serverTasks: ServerTasks;
  openWorkshop(): Promise<Workshop>;
}

/** Without its parts, a route can be described and not called. */
export function addRoutes(app: FastifyInstance, parts = {} as Parts): void {
  const { library, tasks, threads, uploads, restorer, serverTasks, openWorkshop } = parts;
  addLibraryRoutes(app, library);
  addBrowsingRoutes(app, library, threads);
  addEditingRoutes(app, library, threads);
  addUploadRoutes(app, { library, tasks, threads, uploads });
  addTaskRoutes(app, tasks);
  addServerRoutes(app, restorer, serverTasks, openWorkshop);
}

export async function startCapture(bus: Bus, settings: CaptureSettings): Promise<Service> {
  const library = new Library(bus);
  const restorer = new Restorer(new Journals(bus), new Logins(bus, settings));
  const tasks = new Tasks();
  const threads = new Threads(settings.natsUrl);
  const uploads = new Uploads(settings.uploadFolder);
  let workshop: Workshop | undefined;
  const openWorkshop = async (): Promise<Workshop> => {
    const loaded = await import('./live/workshop.js');
    workshop ??= new loaded.Workshop(library, restorer);
    return workshop;
  };

  let sweeping: Promise<unknown> | undefined;
  const sweep = (): void => {
    sweeping ??= restorer
      .sweep()
      .catch((err) => bus.logger.error({ err }, 'The journals of live captures could not be read'))
      .finally(() => {
        sweeping = undefined;
      });
  };
  sweep();
  const sweeps = setInterval(sweep, SWEEP_MS).unref();
  const serverTasks = new ServerTasks(tasks, threads, restorer.logins, settings, sweep);

  return {
    routes: (app) =>
      addRoutes(app, { library, tasks, threads, uploads, restorer, serverTasks, openWorkshop }),
    metrics: () => [
      gauge('benchyard_capture_running_tasks', 'Imports and live captures.', tasks.runningCount),
    ],
    async stop() {
      clearInterval(sweeps);
      const restored = Promise.all([sweeping, tasks.stop()]);
      await Promise.race([restored, sleep(STOP_PATIENCE_MS, undefined, { ref: false })]);
      await Promise.all([threads.stop(), uploads.close()]);
    },
  };
}
