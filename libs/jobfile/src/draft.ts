// A job's text that may have any mistake, read for as much as it tells.
import { type Cluster, type Environment, expandEnvironment, parseCluster } from '@benchyard/drivers';
import { type Document, parseDocument } from 'yaml';
import { type Fields, isMapping, mappingsIn, type Path } from './problem.js';
import type { Job } from './schema/job.js';
import { secretVariables } from './variables.js';

export interface Draft {
  document: Document;
  job: Fields;
  nodes: { url: string; path: Path }[];
  variables: Fields;
  replays: { step: Fields; path: Path }[];
}

function fieldsOf(document: Document): Fields {
  try {
    const job: unknown = document.toJS({ maxAliasCount: 10_000 });
    return isMapping(job) ? job : {};
  } catch {
    return {};
  }
}

export function readDraft(text: string): Draft {
  const document = parseDocument(text, { merge: true, prettyErrors: false, logLevel: 'silent' });
  const job = fieldsOf(document);
  const nodes = [job.target].flat().flatMap((node, index) => {
    const url = isMapping(node) ? node.url : node;
    return typeof url === 'string' ? [{ url, path: ['target', index] }] : [];
  });
  const replays = mappingsIn(job.steps).flatMap(([index, { replay }]) =>
    isMapping(replay) ? [{ step: replay, path: ['steps', index, 'replay'] }] : [],
  );
  return { document, job, nodes, variables: isMapping(job.variables) ? job.variables : {}, replays };
}

/** An environment that has every variable. */
export const answering = (answer: (name: string) => string): Environment =>
  new Proxy({}, { get: (_, name) => answer(String(name)) });

/** Each `${NAME}` in a text. */
export function namesIn(text: string): string[] {
  const names: string[] = [];
  expandEnvironment(
    text,
    answering((name) => String(names.push(name))),
  );
  return names;
}

/** The names of its variables that are kept like a password. */
export function secretsOf({ nodes, variables, replays }: Draft): string[] {
  const steps = replays.map(({ step: { passwords } }) => ({
    replay: { workload: '', passwords: isMapping(passwords) ? passwords : {} },
  }));
  const logins = nodes.map(({ url }) => ({ target: { password: passwordIn(url) ?? url } }));
  return secretVariables({ variables, steps } as Partial<Job>, { nodes: logins } as Cluster);
}

/** Takes the place of a `${NAME}`, also where only a port would do. */
export const STAND_IN = '64999';

/** Undefined when the URL cannot be read. */
export function passwordIn(url: string, environment = answering(() => STAND_IN)): string | undefined {
  try {
    return parseCluster(url, environment).nodes[0].target.password;
  } catch {
    return undefined;
  }
}
