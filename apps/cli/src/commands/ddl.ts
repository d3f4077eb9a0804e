import { ddlOf, withDefaults } from '@benchyard/benchmarks';
import { type Dialect, dialectNamed, dialectOf, dialects } from '@benchyard/drivers';
import { type CreateStep, planCreation, wantedData } from '@benchyard/jobfile';
import { InputError } from '@benchyard/text';
import { jobOf } from '../job/job-of-flags.js';
import { withTargets } from '../job/targets.js';
import type { PlatformFlags } from '../platform/join.js';
import { print, printJson } from '../terminal/output.js';
import { dataStep } from './benchmark.js';

interface DdlFlags extends PlatformFlags {
  target?: string[];
  dialect?: string;
  json?: boolean;
}

async function findDialect(flags: DdlFlags): Promise<Dialect> {
  const { dialect: wanted, target } = flags;
  if (wanted === undefined && target)
    return withTargets(flags, async ({ fromFlag }) => dialectOf((await fromFlag(target)).nodes[0].target));
  if (wanted !== undefined) return dialectNamed(wanted);
  throw new InputError(
    `--ddl needs --target, or --dialect with one of: ${dialects.map(({ name }) => name).join(', ')}.`,
  );
}

/** Connects to no database. */
export async function printDdl(name: string, flags: DdlFlags): Promise<void> {
  const step = jobOf({ steps: [{ create: dataStep(name, flags) }] }).steps[0]?.create as CreateStep;
  const dialect = await findDialect(flags);
  const dataSet = withDefaults(wantedData(step));
  const { script, ...statements } = ddlOf(dataSet, planCreation(step), dialect);
  if (flags.json) printJson(statements);
  else print(script);
}
