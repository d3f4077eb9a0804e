import { escapeScript } from '@benchyard/bfscript';
import type { ProfileSubmission, ProfileTest, ProfileView } from '@benchyard/contracts';
import { resolveCluster, writeCluster } from '@benchyard/drivers';
import { count, formatMs, InputError, inert } from '@benchyard/text';
import { formatTable } from '@benchyard/text/table';
import { EXIT } from '../exit.js';
import { type AgentFlags, ask, withAgents } from '../platform/session.js';
import { stdoutColors as colors, print, printJson, showWarnings } from '../terminal/output.js';
import { askPassword } from '../terminal/password.js';

type Flags = AgentFlags & { json?: boolean };

interface AddFlags extends Flags {
  target?: string[];
  weights?: number[];
  askPassword?: boolean;
  passwordEnv?: string;
  passwordFile?: string;
  replace?: boolean;
}

const PASSWORDS = { stored: 'stored, encrypted', environment: 'a variable', file: 'a file', none: 'none' };

const pathOf = (name: string): string => `/profiles/${encodeURIComponent(name)}`;

function formatProfiles(profiles: ProfileView[]): string {
  const hasClusters = profiles.some(({ nodes }) => nodes.length > 1);
  return formatTable(
    ['Profile', ...(hasClusters ? ['>Weight'] : []), 'Password', 'Target'],
    profiles.flatMap(({ name, nodes }) =>
      nodes.map(({ url, weight, password }, index) => [
        index === 0 ? name : '',
        ...(hasClusters ? [String(weight)] : []),
        PASSWORDS[password],
        url,
      ]),
    ),
    colors,
  );
}

export async function add(name: string, given: string[], flags: AddFlags): Promise<void> {
  const { weights, passwordEnv, passwordFile, replace } = flags;
  const urls = [...given, ...(flags.target ?? [])];
  if (urls.length === 0)
    throw new InputError(
      'Give a name and then a URL, as in: benchyard profile add shop postgres://app@db/shop',
    );
  if (weights && weights.length !== urls.length)
    throw new InputError(
      `--weights has ${count(weights.length, 'number')} for ${count(urls.length, 'node')}. Give one for each.`,
    );
  const cluster = await resolveCluster(
    urls.map((url, index) => ({ url, weight: weights?.[index] })),
    process.env,
  );
  const typed = flags.askPassword ? escapeScript(await askPassword()) : undefined;
  for (const { target } of cluster.nodes) {
    if (passwordEnv !== undefined) target.options.password_env = passwordEnv;
    if (passwordFile !== undefined) target.options.password_file = passwordFile;
    if ((typed ?? passwordEnv ?? passwordFile) !== undefined) target.password = typed ?? '';
  }
  const submission: ProfileSubmission = {
    name,
    target: writeCluster(cluster, { withPassword: true }),
    replace,
  };
  const profile = await ask(flags, (api) => api.post<ProfileView>('/profiles', submission));
  if (flags.json) printJson(profile);
  else
    print(
      `${formatProfiles([profile])}\n\nAdded. Try it with "benchyard profile test ${name}", and use it as --target ${name}.`,
    );
}

export async function list(flags: Flags): Promise<void> {
  const profiles = await ask(flags, (api) => api.list<ProfileView>('/profiles'));
  if (flags.json) printJson(profiles);
  else
    print(
      profiles.length > 0
        ? formatProfiles(profiles)
        : 'There are no profiles yet. Add one with "benchyard profile add NAME URL".',
    );
}

export async function remove(name: string, flags: Flags): Promise<void> {
  const profile = await ask(flags, (api) => api.delete<ProfileView>(pathOf(name)));
  if (flags.json) printJson(profile);
  else print(`Removed profile ${profile.name}.`);
}

export async function test(name: string, flags: Flags): Promise<void> {
  const result = await withAgents(flags, 1, (api, agents) =>
    api.post<ProfileTest>(`${pathOf(name)}/test`, { agents }),
  );
  if (result.status === 'failed') process.exitCode = EXIT.failed;
  if (flags.json) return printJson(result);
  for (const { agent, node, message, version, connectMs } of result.logins) {
    const verdict = message === null ? `${colors.green('ok')}    ` : colors.red('FAILED');
    const detail = message ?? `logged in after ${formatMs(connectMs)} ms${version ? `, to ${version}` : ''}`;
    print(`${verdict}  ${inert(`${node} from ${agent}: ${detail}`)}`);
  }
  showWarnings([...new Set(result.logins.flatMap(({ warnings }) => warnings))]);
}
