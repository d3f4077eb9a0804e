import {
  compile,
  createContext,
  createScope,
  Globals,
  type Host,
  type Scope,
  standAloneHost,
  type Table,
  toText,
  UniqueDraws,
  type Value,
} from '@benchyard/bfscript';
import type { Bundle, Place } from '@benchyard/contracts';
import {
  type AllowedPasswords,
  type Cluster,
  type Driver,
  driverFor,
  formatTarget,
  readPassword,
  spreadUsers,
  type Target,
} from '@benchyard/drivers';
import { hideSecrets } from '@benchyard/text';

export type JobBundle = Bundle<Value, Table>;

/** What a task knows of its job: where to connect, and what its templates can see. */
export class JobSetting {
  readonly driver: Driver;
  readonly host: Host;
  readonly scope: Scope;
  /** A user's own node, from 1. */
  readonly nodeOf: (userId: number) => number;
  readonly #logins: ((userId: number) => Target)[];
  readonly #secrets: string[];

  /** The user and the password of each node are templates. */
  constructor(
    readonly cluster: Cluster,
    readonly bundle: JobBundle,
    seed: number,
    { uniqueUsed, ...place }: Partial<Place>,
    allowedPasswords: AllowedPasswords,
  ) {
    const { nodes, profile } = cluster;
    this.driver = driverFor(nodes[0].target.scheme);
    this.host = standAloneHost(bundle.tables);
    this.nodeOf = spreadUsers(nodes.map(({ weight }) => weight));
    this.scope = createScope({
      ...place,
      seed,
      nodes: nodes.length,
      profile: nodes.map(({ target }) => {
        const { scheme: driver, host, port, database, user } = target;
        return { name: profile || formatTarget(target), driver, host, port, database, user };
      }),
      globals: new Globals(bundle.variables),
      unique: new UniqueDraws(uniqueUsed),
    });
    this.#secrets = bundle.secrets.map((name) => toText(bundle.variables[name] ?? null));
    this.#logins = nodes.map(({ target }, index) => this.#compileLogin(target, index + 1, allowedPasswords));
  }

  /** Templates and global variables then go by the scheduler's time. */
  useClock(nowMs: () => number): void {
    this.scope.nowMs = this.scope.globals.nowMs = nowMs;
  }

  #compileLogin(target: Target, node: number, allowed: AllowedPasswords): (userId: number) => Target {
    const { password_env: _variable, password_file: _file, ...options } = target.options;
    const [user, password] = [compile(target.user, this.host), compile(target.password, this.host)];
    return (userId) => {
      // A stream of its own gives a user the same login in every iteration, and leaves its values alone.
      const context = createContext({ ...this.scope, round: -1, unique: new UniqueDraws() }, userId, node);
      const name = toText(user.evaluate(context));
      // Read for each login, so that a password can change during a long run.
      const referenced = readPassword(target, allowed);
      try {
        return { ...target, options, user: name, password: referenced ?? toText(password.evaluate(context)) };
      } catch {
        throw new Error(
          `A $BF call in the password fails for user ${userId}: try it with "benchyard eval --user ${userId}".`,
        );
      }
    };
  }

  /** Work that belongs to no user logs in as the first, on the first node. */
  targetFor(userId = 1, node = 1): Target {
    return (this.#logins[node - 1] as (userId: number) => Target)(userId);
  }

  nameOf(node: number): string {
    return this.cluster.nodes[node - 1]?.name ?? '';
  }

  /** Masks the nodes' passwords too. */
  hideAll(text: string): string {
    return this.hide(text, ...this.cluster.nodes.map(({ target }) => target.password));
  }

  /** Masks the values of secret variables, and any others given. */
  hide(text: string, ...more: string[]): string {
    return hideSecrets(text, [...this.#secrets, ...more]);
  }
}
