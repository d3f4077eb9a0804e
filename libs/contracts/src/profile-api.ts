// Bodies of the routes under /api/v1/profiles.

/** A URL in parts, none of which needs escaping. */
export interface Address {
  scheme: string;
  host: string;
  port: string;
  database: string;
  user: string;
  options: Record<string, string>;
}

export interface DatabaseKind {
  scheme: string;
  title: string;
  /** One that has no `address` is given as a connection string, or is complete as its `example`. */
  form: 'address' | 'connection-string' | 'none';
  example: string;
  /** The usual one. */
  port: string;
  /** What it calls the `database`. */
  databaseLabel: string;
  hostHint: string;
  /** Any text will do for one without `values`. */
  options: { name: string; description: string; values?: string[] }[];
}

/** Give `target` or `nodes`. */
export interface TargetSubmission {
  /** A URL, or a list of nodes as in a job file. */
  target?: unknown;
  nodes?: { name?: string; weight?: number; address: Partial<Address> & { scheme: string } }[];
  /** For every node whose URL gives none. It is taken literally. */
  password?: string;
  /** A profile whose stored passwords those nodes keep. Each must have the host, port and user of one of its nodes. */
  passwordOf?: string;
}

export interface ProfileSubmission extends TargetSubmission {
  name: string;
  /** True to take the place of a profile with the same name. */
  replace?: boolean;
}

export interface ProfileView {
  name: string;
  addedAt: string;
  nodes: {
    name: string;
    /** Without the password. */
    url: string;
    address: Address;
    weight: number;
    password: 'stored' | 'environment' | 'file' | 'none';
  }[];
}

export interface ConnectionTest {
  status: 'ok' | 'failed';
  /** One for each node from each agent. */
  logins: {
    agent: string;
    node: string;
    /** One word for the kind of failure, and a sentence with its remedy. Both are null when it worked. */
    cause: string | null;
    message: string | null;
    version: string | null;
    connectMs: number | null;
    warnings: string[];
  }[];
}

export interface ProfileTest extends ConnectionTest {
  name: string;
}
