import {
  Bus,
  type Checks,
  checkEventLog,
  checkSampleStream,
  type HttpOptions,
  type HttpServer,
  type Logger,
  loadHttp,
  type Service,
  type SpoolSettings,
  sendLeftovers,
  serveHttp,
} from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import type { AllowedPasswords } from '@benchyard/drivers';
import type { ClickHouse } from '@benchyard/repository';
import { InputError } from '@benchyard/text';
import { type Door, explainListening, isLoopback } from './door.js';
import type { AgentIdentity } from './standing-agent.js';
import { waitFor } from './waiting.js';

export interface ServiceSettings {
  natsUrl?: string;
  clickhouseUrl?: string;
  agent?: AgentIdentity;
  /** The agent's. */
  spool?: SpoolSettings;
  /** A spool folder whose agents may never be started again. */
  leftoverFolder?: string;
  allowPrograms?: boolean;
  allowPasswords?: AllowedPasswords;
  /** Encrypts the passwords of profiles and journals. */
  secretKey?: string;
  /** Where logs wait to be imported. It is emptied at the start. */
  uploadFolder?: string;
  /** Set in a deployment, where a scheduler takes over the jobs of one that is silent for this long. */
  takeoverMs?: number;
  /** Waits for a server that is away, where a command would fail. */
  isPatient?: boolean;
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
      needs.settings.takeoverMs,
    ),
  capture: async (needs: Needs) =>
    (await import('@benchyard/capture')).startCapture(await needs.bus(), {
      secretKey: needs.settings.secretKey,
      allowPasswords: needs.settings.allowPasswords,
      natsUrl: required(needs.settings.natsUrl, 'NATS_URL'),
      uploadFolder: needs.settings.uploadFolder,
    }),
  agent: async (needs: Needs) =>
    (await import('./standing-agent.js')).startStandingAgent(await needs.bus(), needs.settings, {
      spool: needs.settings.spool as SpoolSettings,
      allowPrograms: needs.settings.allowPrograms,
      allowPasswords: needs.settings.allowPasswords,
    }),
} satisfies Record<string, (needs: Needs) => Promise<Service>>;

export type ServiceName = keyof typeof SERVICES;
export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

const USERS_OF: Record<'nats' | 'clickhouse', ServiceName[]> = {
  nats: ['ingest', 'scheduler', 'capture', 'agent'],
  clickhouse: ['reports', 'ingest', 'scheduler'],
};

/** For a host that would otherwise be idle while its engines start. */
export function loadServices(): Promise<unknown> {
  return Promise.all([wholeApi(), import('@benchyard/ingest'), loadHttp()]);
}

/** Behind a proxy the services are one API, whichever of them is asked to describe it. */
async function wholeApi(): Promise<Pick<Service, 'routes'>[]> {
  const modules = [
    import('@benchyard/reports'),
    import('@benchyard/scheduler'),
    import('@benchyard/capture'),
  ];
  return (await Promise.all(modules)).map(({ addRoutes }) => ({ routes: addRoutes }));
}

/** For the requests in flight. */
const DRAIN_MS = 5000;

type AnyDoor = Omit<Door, 'duty'> & Partial<Door>;

function required(url: string | undefined, variable: string): string {
  if (url) return url;
  throw new InputError(`These services need a server: set ${variable}.`);
}

/** Hosts any set of services in this process. It connects only to the servers that they need. */
export class Services {
  readonly #started: Service[] = [];
  readonly #servers = new Set<HttpServer>();
  #bus: Bus | undefined;
  #clickhouse: ClickHouse | undefined;

  constructor(
    readonly names: ServiceName[],
    readonly settings: ServiceSettings,
  ) {
    if (this.#uses('nats')) required(settings.natsUrl, 'NATS_URL');
    if (this.#uses('clickhouse')) required(settings.clickhouseUrl, 'CLICKHOUSE_URL');
  }

  #uses(server: keyof typeof USERS_OF): boolean {
    return this.names.some((name) => USERS_OF[server].includes(name));
  }

  async #connect(): Promise<void> {
    const { natsUrl = '', clickhouseUrl = '', isPatient, logger } = this.settings;
    const connectors = {
      nats: async () => {
        const role = this.names.every((name) => name === 'agent') ? 'agent' : 'platform';
        this.#bus = await Bus.connect(natsUrl, logger, role);
      },
      clickhouse: async () => {
        this.#clickhouse = await (await import('@benchyard/repository')).openRepository(clickhouseUrl);
      },
    };
    const used = (['nats', 'clickhouse'] as const).filter((server) => this.#uses(server));
    await Promise.all(
      used.map((server) => (isPatient ? waitFor(server, connectors[server], logger) : connectors[server]())),
    );
  }

  async start(): Promise<this> {
    await this.#connect();
    if (this.names.some((name) => name !== 'agent')) this.#bus?.answer(subjects.servicePing);
    const needs: Needs = {
      settings: this.settings,
      bus: async () => this.#bus as Bus,
      clickhouse: async () => this.#clickhouse as ClickHouse,
    };
    for (const name of SERVICE_NAMES.filter((known) => this.names.includes(known)))
      this.#started.push(await SERVICES[name](needs));
    const { leftoverFolder } = this.settings;
    if (leftoverFolder) this.#started.push(await sendLeftovers(await needs.bus(), leftoverFolder));
    // An agent is known by its heartbeats.
    for (const name of this.names) if (name !== 'agent') this.#bus?.answer(subjects.service(name));
    return this;
  }

  #checks(): Checks {
    const absent = (): Promise<never> => Promise.reject(new Error('It has not been reached yet.'));
    const isAgentAlone = this.names.every((name) => name === 'agent');
    const nats = (bus: Bus) => Promise.all([checkSampleStream(bus), isAgentAlone || checkEventLog(bus)]);
    return {
      ...(this.#uses('nats') && { nats: () => (this.#bus ? nats(this.#bus) : absent()) }),
      ...(this.#uses('clickhouse') && { clickhouse: () => this.#clickhouse?.check() ?? absent() }),
    };
  }

  #serve(services: Service[], door: AnyDoor, more: Partial<HttpOptions>): Promise<HttpServer> {
    const options = { ...door, names: this.names, checks: this.#checks(), logger: this.settings.logger };
    return serveHttp(services, { ...options, ...more }).catch((error) =>
      Promise.reject(explainListening(error, door)),
    );
  }

  /** Answers the health routes until `open` replaces it. */
  openEarly(door: AnyDoor): Promise<HttpServer> {
    // `waitFor` says what is missing, and why.
    return this.#serve([], door, {
      isStarting: true,
      logger: this.settings.logger.child({}, { level: 'error' }),
    });
  }

  /** A door with a `duty` is a standing platform's, and keeps the queue going until it closes. */
  async open({ duty, ...door }: AnyDoor, replaces?: HttpServer): Promise<HttpServer> {
    const hasApi = this.#started.some(({ routes }) => routes);
    const http = await this.#serve(this.#started, door, { replaces, ...(hasApi && { wholeApi }) });
    this.#servers.add(http);
    const publicUrl =
      duty?.publicUrl ?? (isLoopback(door.host) && this.names.includes('reports') ? http.url : undefined);
    const reliefs = duty ? this.#started.map((service) => service.takeDuty?.({ ...duty, publicUrl })) : [];
    return {
      ...http,
      close: () => {
        for (const relieve of reliefs) relieve?.();
        this.#servers.delete(http);
        return http.close();
      },
    };
  }

  catchUp(): Promise<unknown> {
    return Promise.all(this.#started.map((service) => service.catchUp?.()));
  }

  /** Turns unready, and lets the requests in flight end while the services can still answer them. */
  async drain(): Promise<void> {
    await Promise.all([...this.#servers].map((http) => http.drain(DRAIN_MS)));
  }

  async stop(): Promise<void> {
    for (const service of this.#started.toReversed()) await service.stop();
    const open = [...this.#servers, this.#bus, this.#clickhouse];
    await Promise.all(open.map((connection) => connection?.close()));
  }
}
