import { fields, HttpError, pageFields, Refusal, route, SetAside, sendPage } from '@benchyard/bus';
import { type Paging, type SetAsideMessage, subjects } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import type { Scheduler } from '../scheduler.js';

type ById = { Params: { id: number } };

const params = fields({ id: { type: 'integer', minimum: 1, maximum: Number.MAX_SAFE_INTEGER } });
const STORE_PATIENCE_MS = 30_000;

export function addSetAsideRoutes(app: FastifyInstance, { bus }: Scheduler): void {
  const setAside = new SetAside(bus);
  const find = async (id: number): Promise<SetAsideMessage> => {
    const [message] = (await setAside.get(id)) ?? [];
    if (message) return message;
    throw new HttpError(404, `No message with the id ${id} is set aside.`);
  };
  app.get<{ Querystring: Paging }>(
    '/set-aside',
    route({
      summary: 'List the messages that could not be read or stored, oldest first',
      answers: 'SetAsideMessage[]',
      querystring: fields(pageFields()),
    }),
    async ({ query: { offset, limit } }, reply) => {
      const messages: SetAsideMessage[] = [];
      for await (const message of setAside.list()) if (messages.push(message) > offset + limit) break;
      return sendPage(reply, messages.slice(offset));
    },
  );
  app.post<ById>(
    '/set-aside/:id/retry',
    route({ summary: 'Store such a message. If that fails, it stays', answers: 'SetAsideMessage', params }),
    async ({ params: { id } }) => {
      const message = await find(id);
      const answer = await bus.nats
        .request(subjects.storeAgain, String(id), { timeout: STORE_PATIENCE_MS })
        .catch(() => Promise.reject(new HttpError(503, 'No ingest answers: check that one is running.')));
      if (answer.data.length > 0) throw new Refusal(`Message ${id} still fails: ${answer.string()}`);
      return message;
    },
  );
  app.delete<ById>(
    '/set-aside/:id',
    route({ summary: 'Discard such a message', answers: 'SetAsideMessage', params }),
    async ({ params: { id } }) => {
      const message = await find(id);
      await setAside.remove(id);
      return message;
    },
  );
}
