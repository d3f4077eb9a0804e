// Bodies of the routes under /api/v1/captures.
import type { Capture } from './generated/messages.js';

export type CaptureView = Capture & { addedAt: string };

export interface CaptureFilters {
  /** A time, or a duration from the start of the trace. `to` is left out. */
  from?: string;
  to?: string;
  users?: string[];
  databases?: string[];
  applications?: string[];
  /** Regular expressions on the SQL, in which case does not matter. */
  match?: string;
  exclude?: string;
}

interface ServerRequest {
  /** A URL, or a profile's name. */
  target: string;
  filters?: CaptureFilters;
  /** The code page of what the server has traced in no Unicode. */
  encoding?: string;
  /** What the library is to call the workload. */
  name?: string;
  /** True for one command's own: the work ends when nobody follows it, and its workload is removed after a week. */
  temporary?: boolean;
}

export interface LiveRequest extends ServerRequest {
  durationMs: number;
  method?: string;
  /** The plan that the user saw. Nothing is changed if the server now calls for other changes. */
  agreed?: { id: string; changes: string[] };
}

export interface LivePlan {
  id: string;
  /** Without the password. */
  target: string;
  method: string;
  changes: { description: string; apply: string[]; undo: string[] }[];
  warnings: string[];
}

export interface ServerImportRequest extends ServerRequest {
  format?: string;
  /** What the format reads, such as a trace table. */
  names?: string[];
  /** In place of a format: any query, and the column that holds each field. */
  query?: string;
  columns?: Record<string, string>;
  dialect?: string;
  timeZone?: string;
}

/** As `capture import --json` prints it. */
export interface WorkloadSummary {
  format: string;
  dialect: string;
  weighted: boolean;
  sessions: number;
  statements: number;
  unreplayable: number;
  incomplete: number;
  seconds: number;
  startedAt: string | null;
  skipped: Record<string, number>;
  warnings: string[];
}

export interface Restoration {
  /** Without the password. */
  target: string;
  /** `capturing` is a server that a capture is still at work on. */
  status: 'restored' | 'failed' | 'capturing' | 'forgotten';
  message: string | null;
  /** A script that puts the settings back. */
  sql: string;
}

export interface RestoreRequest {
  /** Only this server, and with this login. */
  target?: string;
  /** True to remove the journals and leave the servers as they are. */
  forget?: boolean;
}

/** A live capture, or an import from a server. */
export interface CaptureTask {
  id: string;
  /** With `stopped` and `incomplete`, the workload holds what was read until then. `invalid` is the request's fault. */
  status: 'running' | 'completed' | 'stopped' | 'incomplete' | 'failed' | 'invalid';
  phase: 'starting' | 'tracing' | 'reconnecting' | 'restoring' | 'reading' | 'storing';
  /** How long the phase has lasted. */
  phaseMs: number;
  message: string | null;
  /** Null until a live capture has tried to put the settings back. */
  restoration: Restoration | null;
  /** The workload in the library. */
  captureId: string | null;
  summary: WorkloadSummary | null;
}
