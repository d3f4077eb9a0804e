// What all routes under /api/v1 have in common. Like the other *-api files, it loads in a browser.

export const MAX_PAGE_SIZE = 1000;
/** Of a trace, a workload or an export file. */
export const MAX_UPLOAD_BYTES = 100e9;

export interface Paging {
  limit: number;
  offset: number;
}

/** A place in a job's text or in one of its files, counted from 1. */
export interface Mistake {
  file: string;
  line: number;
  column: number;
  message: string;
}

export interface ErrorBody {
  error: {
    code:
      | 'invalid'
      | 'unauthorized'
      | 'forbidden'
      | 'not-found'
      | 'conflict'
      | 'gone'
      | 'too-large'
      | 'unsupported-type'
      | 'unavailable'
      | 'internal';
    message: string;
    /** Given for a job that was sent as text. */
    mistakes?: Mistake[];
  };
}

/** These act with the host's rights, so a shared platform has them off until its operator turns them on. */
export interface Permissions {
  /** `execute` steps, and the programs around a load. */
  programs: boolean;
  /** `password_env` and `password_file`. */
  secretReferences: boolean;
  /** Free SQL over the results. */
  sql: boolean;
}

export interface Session {
  /** A `viewer` has the read-only token. */
  role: 'full' | 'viewer';
  allows: Permissions;
  version: string;
}
