import { fields, route, uploadOf, withUploads } from '@benchyard/bus';
import { type FileImportRequest, MAX_IMPORT_FILES, MAX_UPLOAD_BYTES } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import type { Library } from '../library/library.js';
import { NAME, READING, TABLE_READING, TEXT, TEXTS } from '../schemas.js';
import type { Task } from '../tasks/task.js';
import type { Tasks } from '../tasks/tasks.js';
import type { Threads } from '../threads/threads.js';
import type { Uploads } from './uploads.js';

interface Parts {
  library: Library;
  tasks: Tasks;
  threads: Threads;
  uploads: Uploads;
}

const fileImport = fields(
  {
    uploads: { ...TEXTS, minItems: 1, maxItems: MAX_IMPORT_FILES },
    ...READING,
    ...TABLE_READING,
    prefix: TEXT,
    delimiter: TEXT,
  },
  ['uploads'],
);

function startImport({ library, tasks, threads, uploads }: Parts, request: FileImportRequest): Task {
  const { uploads: ids, name: given, ...options } = request;
  const { files, release } = uploads.hold(ids);
  const name = given?.trim() ?? `${files[0]?.name}${files.length > 1 ? ` and ${files.length - 1} more` : ''}`;
  const run = async (task: Task): Promise<void> => {
    const watching = { signal: task.stopped, onProgress: task.update.bind(task) };
    try {
      const { capture, summary } = await library
        .addWith({ name, temporary: false }, async (id) =>
          threads.run('importFiles', { id, files, options, scratchFolder: await uploads.folder() }, watching),
        )
        .finally(release);
      await Promise.allSettled(ids.map((id) => uploads.remove(id)));
      task.update({ status: 'completed', captureId: capture.id, summary });
    } catch (error) {
      if (!task.stopped.aborted) throw error;
      task.update({ status: 'stopped', message: 'The import was stopped, and made no workload.' });
    }
  };
  try {
    return tasks.start({ kind: 'files', name, target: null, durationMs: null }, run);
  } catch (error) {
    release();
    throw error;
  }
}

export function addUploadRoutes(app: FastifyInstance, parts: Parts): void {
  const { uploads, threads } = parts;
  app.get(
    '/captures/formats',
    route({ summary: 'The formats that can be imported, and the ways to trace', answers: 'CaptureFormats' }),
    () => threads.remember('formats', {}),
  );
  withUploads(app, (raw) =>
    raw.post<{ Querystring: { name: string } }>(
      '/captures/uploads',
      route({
        summary: 'Send a log, a trace or an archive of them, to be imported within an hour',
        answers: 'CaptureUpload',
        status: 201,
        uploadBytes: MAX_UPLOAD_BYTES,
        querystring: fields({ name: { ...NAME, default: 'upload' } }),
      }),
      async (request, reply) => {
        const announcedBytes = Number(request.headers['content-length'] ?? 0);
        return reply.code(201).send(await uploads.add(request.query.name, uploadOf(request), announcedBytes));
      },
    ),
  );
  app.delete<{ Params: { id: string } }>(
    '/captures/uploads/:id',
    route({ summary: 'Remove an upload', answers: 'CaptureUpload' }),
    ({ params }) => uploads.remove(params.id),
  );
  app.post<{ Body: FileImportRequest }>(
    '/captures/file-imports',
    route({
      summary: 'Start to make one workload of uploads',
      answers: 'CaptureTask',
      status: 202,
      body: fileImport,
    }),
    async ({ body }, reply) => reply.code(202).send(startImport(parts, body).view),
  );
}
