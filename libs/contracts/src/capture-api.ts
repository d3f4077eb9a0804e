// Bodies of the routes under /api/v1/captures.
import type { Capture } from './generated/messages.js';

export const MAX_CAPTURE_NAME_LENGTH = 1000;
/** In one import. A zip file counts as one. */
export const MAX_IMPORT_FILES = 1000;
/** After its last use. */
export const UPLOAD_KEPT_MS = 3_600_000;
export const MAX_CAPTURE_MS = 7 * 86_400_000;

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

/** A log or an archive that waits to be imported. */
export interface CaptureUpload {
  id: string;
  name: string;
  bytes: number;
}

/** The options are those of `capture import`. */
export interface FileImportRequest {
  /** The ids of uploads. They are removed once the import has succeeded. */
  uploads: string[];
  name?: string;
  format?: string;
  dialect?: string;
  encoding?: string;
  timeZone?: string;
  prefix?: string;
  columns?: Record<string, string>;
  delimiter?: string;
  filters?: CaptureFilters;
}

/** What `format` and `method` take. */
export interface CaptureFormats {
  files: { format: string; title: string; dialect: string | null; weighted: boolean }[];
  /** `argument` says what goes in `names`. A dialect's first without one is its default. */
  servers: { format: string; dialect: string; argument: string | null }[];
  /** A dialect's first is its default. */
  methods: { method: string; dialect: string }[];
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

/** A live capture, or an import from a server or of uploaded files. */
export interface CaptureTask {
  id: string;
  kind: 'live' | 'server' | 'files';
  name: string | null;
  /** Without the password. Null for files. */
  target: string | null;
  startedAt: string;
  /** How long a live capture is to trace. */
  durationMs: number | null;
  /** Of files: how much text has been read, without compression. */
  readBytes: number | null;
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
