import type { FastifyInstance } from 'fastify';
import { destination, type Logger, pino } from 'pino';
import type { Metric } from './health/metrics.js';
import type { Checks } from './health/readiness.js';

export type { Logger };

/** The settings of a platform that stands, where one that a command starts for itself is soon gone. */
export interface Duty {
  /** Where people open the console. */
  publicUrl?: string;
  smtpUrl?: string;
  mailFrom?: string;
}

/** What a process needs from each service that it hosts. */
export interface Service {
  /** Adds the service's routes, which are served under /api/v1. */
  routes?(app: FastifyInstance): void;
  /** Adds what is served at the root and without a token. */
  pages?(app: FastifyInstance): void;
  /** Starts the work that nobody is waiting for. Returns the function that ends it. */
  takeDuty?(duty: Duty): () => void;
  /** What it depends on besides NATS and ClickHouse, which the process checks. */
  checks?: Checks;
  /** Works off what an earlier process left, within a bounded time. */
  catchUp?(): Promise<void>;
  /** A figure that needs a server is left out while that is away. */
  metrics(): Metric[] | Promise<Metric[]>;
  /** Finishes or hands back the work in hand, within a bounded time. */
  stop(): Promise<void>;
}

/** JSON lines on standard error. */
export function createLogger(defaultLevel = 'info'): Logger {
  return pino({ level: process.env.BENCHYARD_LOG_LEVEL || defaultLevel }, destination({ fd: 2, sync: true }));
}
