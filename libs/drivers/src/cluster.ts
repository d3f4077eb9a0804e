// A target as jobs and profiles have it: one or more nodes, over which users are spread by weight.
import { InputError, messageOf } from '@benchyard/text';
import type { Environment, Target } from './contract.js';
import { driverFor } from './drivers.js';
import { expandTarget, formatTarget, parseTarget, resolveTarget } from './target.js';

export interface ClusterNode {
  /** Unique in its cluster. */
  name: string;
  /** A node of weight 0 gets no users. */
  weight: number;
  target: Target;
}

export interface Cluster {
  /** The profile that it comes from, if any. */
  profile?: string;
  /** Work that belongs to no user, such as loading data, goes to the first. */
  nodes: [ClusterNode, ...ClusterNode[]];
}

export type WrittenNode = string | { url: string; weight?: number; name?: string };
export type WrittenNodes = string | WrittenNode[];

export const MAX_NODES = 64;
export const MAX_WEIGHT = 1000;

/** No URL looks like this, since none is without a colon. */
export const PROFILE_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,63}$/u;

type Entry = Exclude<WrittenNode, string>;

const entriesOf = (written: WrittenNodes): Entry[] =>
  [written].flat().map((node) => (typeof node === 'string' ? { url: node } : node));

function toCluster(entries: Entry[], targets: Target[]): Cluster {
  if (entries.length === 0 || entries.length > MAX_NODES)
    throw new InputError(`A target has 1 to ${MAX_NODES} nodes.`);
  const addresses = targets.map(({ host, port }) =>
    /^[^(]/.test(host) ? `${host}${port && `:${port}`}` : '',
  );
  const nodes = entries.map(({ name, weight = 1 }, index): ClusterNode => {
    const address = addresses[index] as string;
    const isTelling = address !== '' && addresses.indexOf(address) === addresses.lastIndexOf(address);
    return {
      name: name ?? (isTelling ? address : `node ${index + 1}`),
      weight,
      target: targets[index] as Target,
    };
  });
  const repeated = nodes.find(({ name }, index) => nodes.findIndex((other) => other.name === name) < index);
  if (repeated) throw new InputError(`Two nodes are called "${repeated.name}". Give each its own name.`);
  if (nodes.every(({ weight }) => weight === 0))
    throw new InputError("Every node's weight is 0. Give at least one more.");
  if (new Set(targets.map(({ scheme }) => driverFor(scheme).connect)).size > 1)
    throw new InputError('The nodes of a target must all be the same kind of database.');
  return { nodes: nodes as Cluster['nodes'] };
}

function aboutNode(error: unknown, index: number, entries: Entry[]): unknown {
  return entries.length > 1
    ? Object.assign(error as Error, { message: `Node ${index + 1}: ${messageOf(error)}` })
    : error;
}

/** Given an environment, it reads each node as `expandTarget` does. */
export function parseCluster(written: WrittenNodes, environment?: Environment): Cluster {
  const entries = entriesOf(written);
  const targets = entries.map(({ url }, index) => {
    try {
      return environment ? expandTarget(url, environment) : parseTarget(url);
    } catch (error) {
      throw aboutNode(error, index, entries);
    }
  });
  return toCluster(entries, targets);
}

/** As `resolveTarget` does for each node. */
export async function resolveCluster(written: WrittenNodes, environment: Environment): Promise<Cluster> {
  const entries = entriesOf(written);
  const targets = entries.map(({ url }, index) =>
    resolveTarget(url, environment).catch((error) => Promise.reject(aboutNode(error, index, entries))),
  );
  return toCluster(entries, await Promise.all(targets));
}

/** What a job file would say for it. It holds the passwords only when asked to. */
export function writeCluster(
  { profile, nodes }: Cluster,
  options: { withPassword?: boolean } = {},
): WrittenNodes {
  return (
    profile ?? nodes.map(({ name, weight, target }) => ({ name, weight, url: formatTarget(target, options) }))
  );
}

/** Without passwords. */
export function describeCluster({ nodes }: Cluster): string {
  return nodes.map(({ target }) => formatTarget(target)).join(', ');
}

/**
 * Gives a user's node, from 1. Nodes take turns, so any number of users is spread by weight, and a user's node
 * depends on neither the load nor the agents.
 */
export function spreadUsers(weights: number[]): (userId: number) => number {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const given = weights.map(() => 0);
  const turns = Array.from({ length: total }, (_, turn) => {
    // Of the nodes that are not ahead of their share, the one whose next user is due first.
    const due = weights.map((weight, node) =>
      (given[node] as number) * total < (turn + 1) * weight
        ? ((given[node] as number) + 1) / weight
        : Infinity,
    );
    const node = due.indexOf(Math.min(...due));
    given[node] = (given[node] as number) + 1;
    return node + 1;
  });
  return (userId) => turns[(userId - 1) % total] as number;
}
