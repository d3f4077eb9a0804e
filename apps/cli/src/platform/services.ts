import { Bus, type HttpServer, type Logger, type Service, serveHttp } from '@benchyard/bus';
import type { AllowedPasswords } from '@benchyard/drivers';
import type { ClickHouse } from '@benchyard/repository';
import { InputError } from '@benchyard/text';
import { type Door, explainListening, isLoopback } from './door.js';

export interface ServiceSettings {
  natsUrl?: string;
  clickhouseUrl?: string;
  agentName?: string;
  allowPrograms?: boolean;
  allowPasswords?: AllowedPasswords;
  /** Encrypts the passwords of profiles and journals. */
  secretKey?: string;
  /** Where logs wait to be imported. It is emptied at the start. */
  uploadFolder?: string;
  logger: Logger;
}

interface Needs {
  bus(): Promise<Bus>;
  clickhouse(): Promise<ClickHouse>;
  settings: ServiceSettings;
}

/** They start in this order and stop in the reverse, so that ingest stores what the others send last. */
const SERVICES = {
  reports: async (needs: Needs) =>
    (await import('@benchyard/reports')).startReports(
      await needs.clickhouse(),
      needs.settings.logger,
      new URL(import.meta.resolve('@benchyard/console/index.html')),
    ),
  ingest: async (needs: Needs) =>
    (await import('@benchyard/ingest')).startIngest(await needs.bus(), await needs.clickhouse()),
  scheduler: async (needs: Needs) =>
    (await import('@benchyard/scheduler')).startScheduler(
      await needs.bus(),
      await needs.clickhouse(),
      needs.settings.secretKey,
    ),
  capture: async (needs: Needs) =>
    (await import('@benchyard/capture')).startCapture(await needs.bus(), {
      secretKey: needs.settings.secretKey,
      allowPasswords: needs.settings.allowPasswords,
      natsUrl: required(needs.settings.natsUrl, 'NATS_URL'),
      uploadFolder: needs.settings.uploadFolder,
    }),
  agent: async (needs: Needs) =>
    (await import('@benchyard/agent')).startAgent(await needs.bus(), {
      name: needs.settings.agentName ?? 'agent',
      allowPrograms: needs.settings.allowPrograms,
      allowPasswords: needs.settings.allowPasswords,
    }),
} satisfies Record<string, (needs: Needs) => Promise<Service>>;

export type ServiceName = keyof typeof SERVICES;
export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

export interface RunningServices {
  /** A door with a `duty` is a standing platform's, and keeps the queue going until it closes. */
  open(door: Omit<Door, 'duty'> & Partial<Door>): Promise<HttpServer>;
  catchUp(): Promise<unknown>;
  stop(): Promise<void>;
}

function required(url: string | undefined, variable: string): string {
  if (url) return url;
  throw new InputError(`These services need a server: set ${variable}.`);
}

/** Hosts any set of services in this process. It connects only to the servers that they need. */
export async function startServices(
  names: ServiceName[],
  settings: ServiceSettings,
): Promise<RunningServices> {
  let bus: Bus | undefined;
  let clickhouse: ClickHouse | undefined;
  const needs: Needs = {
    settings,
    async bus() {
      bus ??= await Bus.connect(required(settings.natsUrl, 'NATS_URL'), settings.logger);
      return bus;
    },
    async clickhouse() {
      clickhouse ??= await (await import('@benchyard/repository')).openRepository(
        required(settings.clickhouseUrl, 'CLICKHOUSE_URL'),
      );
      return clickhouse;
    },
  };
  const services: Service[] = [];
  for (const name of SERVICE_NAMES.filter((known) => names.includes(known)))
    services.push(await SERVICES[name](needs));
  const servers = new Set<HttpServer>();
  return {
    async open({ duty, ...door }) {
      const http = await serveHttp(services, { ...door, logger: settings.logger }).catch((error) =>
        Promise.reject(explainListening(error, door)),
      );
      servers.add(http);
      const publicUrl =
        duty?.publicUrl ?? (isLoopback(door.host) && names.includes('reports') ? http.url : undefined);
      const reliefs = duty ? services.map((service) => service.takeDuty?.({ ...duty, publicUrl })) : [];
      return {
        url: http.url,
        close() {
          for (const relieve of reliefs) relieve?.();
          servers.delete(http);
          return http.close();
        },
      };
    },
    catchUp: () => Promise.all(services.map((service) => service.catchUp?.())),
    async stop() {
      for (const service of services.toReversed()) await service.stop();
      await Promise.all([...[...servers].map((http) => http.close()), bus?.close(), clickhouse?.close()]);
    },
  };
}
