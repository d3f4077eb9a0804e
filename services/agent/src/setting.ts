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
import type { Place } from '@benchyard/contracts';
import { type Driver, driverFor, formatTarget, type Target } from '@benchyard/drivers';
import { hideSecrets } from '@benchyard/text';

/** A job's variables and data files, as they travel in JSON. */
export interface Bundle {
  variables: Record<string, Value>;
  secrets: string[];
  tables: Record<string, Table>;
}

/** What a task knows of its job: where to connect, and what its templates can see. */
export class JobSetting {
  readonly driver: Driver;
  readonly host: Host;
  readonly scope: Scope;
  readonly #login: (userId: number) => Target;
  readonly #secrets: string[];

  /** The user and the password of `target` are templates. */
  constructor(target: Target, bundle: Bundle, seed: number, { uniqueUsed, ...place }: Partial<Place>) {
    const { scheme: driver, host, port, database } = target;
    this.driver = driverFor(driver);
    this.host = standAloneHost(bundle.tables);
    this.scope = createScope({
      ...place,
      seed,
      profile: { name: formatTarget(target), driver, host, port, database, user: target.user },
      globals: new Globals(bundle.variables),
      unique: new UniqueDraws(uniqueUsed),
    });
    this.#secrets = bundle.secrets.map((name) => toText(bundle.variables[name] ?? null));

    const [user, password] = [compile(target.user, this.host), compile(target.password, this.host)];
    this.#login = (userId) => {
      // A stream of its own gives a user the same login in every iteration, and leaves its values alone.
      const context = createContext({ ...this.scope, round: -1, unique: new UniqueDraws() }, userId);
      const name = toText(user.evaluate(context));
      try {
        return { ...target, user: name, password: toText(password.evaluate(context)) };
      } catch {
        throw new Error(
          `A $BF call in the password fails for user ${userId}: try it with "benchyard eval --user ${userId}".`,
        );
      }
    };
  }

  /** Work that belongs to no user logs in as the first. */
  targetFor(userId = 1): Target {
    return this.#login(userId);
  }

  /** Masks the values of secret variables, and any others given. */
  hide(text: string, ...more: string[]): string {
    return hideSecrets(text, [...this.#secrets, ...more]);
  }
}
