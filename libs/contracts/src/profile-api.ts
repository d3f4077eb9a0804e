// Bodies of the routes under /api/v1/profiles.

export interface ProfileSubmission {
  name: string;
  /** A URL, or a list of nodes as in a job file. */
  target: unknown;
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
    weight: number;
    password: 'stored' | 'environment' | 'file' | 'none';
  }[];
}

export interface ProfileTest {
  name: string;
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
