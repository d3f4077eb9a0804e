import { availableParallelism } from 'node:os';
import { withoutPlatformSettings } from '@benchyard/text/settings';
import type { Environment, Target } from '../contract.js';
import { format, HOLDS_PASSWORD } from './connection-string.js';
import { HelperProcess } from './helper-process.js';
import type { Usage } from './messages.js';

/** Connections are spread over this many helpers before any is filled, since each has one thread for JavaScript. */
const SPREAD = Math.min(availableParallelism(), 4);

const helpers = new Map<HelperProcess, string>();
let endedCpuSeconds = 0;

/** The same for every user of one database. */
export const serverKey = (target: Target): string => format({ ...target, user: '', password: '' });

/** Drivers need the agent's variables, such as ODBCINI and LD_LIBRARY_PATH, but none that holds a password. */
function withoutPasswords(environment: Environment, { password }: Target): Environment {
  const isSecret = (name: string, value = ''): boolean =>
    /PASSW|_PWD$/i.test(name) || (password !== '' && value === password) || HOLDS_PASSWORD.test(value);
  return Object.fromEntries(
    Object.entries(withoutPlatformSettings(environment)).filter((entry) => !isSecret(...entry)),
  );
}

/** A login holds up its whole helper, so targets never share one. Nor do timed and untimed work. */
export function helperFor(target: Target, purpose: 'load' | 'admin'): HelperProcess {
  const key = `${purpose} ${serverKey(target)}`;
  const withRoom = [...helpers]
    .flatMap(([helper, own]) => (own === key && helper.hasRoom ? [helper] : []))
    .sort((a, b) => a.connections - b.connections);
  const [emptiest] = withRoom;
  if (emptiest && (emptiest.connections === 0 || withRoom.length >= SPREAD)) return emptiest;
  const helper: HelperProcess = new HelperProcess(withoutPasswords(process.env, target), () => {
    endedCpuSeconds += helper.usage.cpuSeconds;
    helpers.delete(helper);
  });
  helpers.set(helper, key);
  return helper;
}

export function helperUsage(): Usage {
  const total = { cpuSeconds: endedCpuSeconds, memoryBytes: 0 };
  for (const { usage } of helpers.keys()) {
    total.cpuSeconds += usage.cpuSeconds;
    total.memoryBytes += usage.memoryBytes;
  }
  return total;
}
