import { escapeScript } from '@benchyard/bfscript';
import { type EventLog, ProfileStore, type Rights, type StoredProfile } from '@benchyard/bus';
import type { ProfileNode, ProfileSubmission, ProfileView, TargetSubmission } from '@benchyard/contracts';
import { type Cluster, formatTarget, PROFILE_NAME, parseCluster, parseTarget } from '@benchyard/drivers';
import { InputError } from '@benchyard/text';
import { requireRightsFor } from '../rights.js';
import { addressOf, writtenNodesOf } from './addresses.js';
import { lacksPassword, storedPasswordFor } from './passwords.js';

function passwordSourceOf({ target, hasPassword }: ProfileNode): ProfileView['nodes'][number]['password'] {
  const { options } = parseTarget(target);
  if (hasPassword) return 'stored';
  return 'password_env' in options ? 'environment' : 'password_file' in options ? 'file' : 'none';
}

function toView({ name, nodes, addedAtMs }: StoredProfile): ProfileView {
  return {
    name,
    addedAt: new Date(addedAtMs).toISOString(),
    nodes: nodes.map((node) => ({
      name: node.name,
      url: node.target,
      address: addressOf(node.target),
      weight: node.weight,
      password: passwordSourceOf(node),
    })),
  };
}

/** Named targets. A password goes in, and comes out only on its way to an agent. */
export class Profiles {
  readonly #store: ProfileStore;

  constructor(log: EventLog, secretKey?: string) {
    this.#store = new ProfileStore(log, secretKey);
  }

  /** With its passwords. Nothing is stored. */
  async read(submission: TargetSubmission): Promise<Cluster> {
    const { password, passwordOf } = submission;
    const cluster = parseCluster(writtenNodesOf(submission));
    const targets = cluster.nodes.map(({ target }) => target);

    const stored =
      password === undefined && passwordOf !== undefined ? await this.open(passwordOf) : undefined;
    for (const target of targets.filter(lacksPassword))
      target.password = stored ? storedPasswordFor(target, stored) : escapeScript(password ?? '');
    return cluster;
  }

  async add(
    { name, replace = false, ...submission }: ProfileSubmission,
    rights: Rights,
  ): Promise<ProfileView> {
    if (!PROFILE_NAME.test(name))
      throw new InputError(
        "A profile's name is up to 64 letters, digits and the signs . _ -, such as shop-prod.",
      );
    const cluster = await this.read(submission);
    requireRightsFor(rights, cluster);
    const nodes = cluster.nodes.map((node) => ({
      name: node.name,
      weight: node.weight,
      url: formatTarget(node.target),
      password: node.target.password,
    }));
    await this.#store.add(name, nodes, replace);
    return this.view(name);
  }

  async list(): Promise<ProfileView[]> {
    return (await this.#store.list()).sort((a, b) => a.name.localeCompare(b.name)).map(toView);
  }

  async view(name: string): Promise<ProfileView> {
    return toView(await this.#store.find(name));
  }

  async remove(name: string): Promise<ProfileView> {
    const removed = await this.view(name);
    await this.#store.remove(name);
    return removed;
  }

  /** With its passwords. */
  async open(name: string): Promise<Cluster> {
    const nodes = await this.#store.open(name);
    const cluster = parseCluster(nodes);
    for (const [index, { target }] of cluster.nodes.entries()) target.password = nodes[index]?.password ?? '';
    return { ...cluster, profile: name };
  }
}
