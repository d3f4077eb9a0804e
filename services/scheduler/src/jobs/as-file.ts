// A submitted job as a job file again.
import type { JobAsFile, JobSubmitted } from '@benchyard/contracts';
import { formatTarget, parseTarget } from '@benchyard/drivers';
import type { Job } from '@benchyard/jobfile';

import type { Order } from './orders.js';

type Nodes = { name: string; weight: number; url: string }[];

const PASSWORD_VARIABLE = 'DB_PASSWORD';
const MARK = 'BENCHYARDPASSWORD';

/** `${` would be read as a variable when the file is run. */
const literal = (text: string): string => text.replace(/\$\{(?=[A-Za-z_]\w*\})/g, () => '$${');

function writeTarget(nodes: Nodes, hasPassword: boolean): Job['target'] {
  const written = nodes.map(({ url, ...node }) => {
    const target = parseTarget(url);
    const takesOne = hasPassword && !('password_env' in target.options || 'password_file' in target.options);
    const marked = formatTarget({ ...target, password: takesOne ? MARK : '' }, { withPassword: true });
    return { ...node, url: literal(marked).replace(MARK, () => `\${${PASSWORD_VARIABLE}}`) };
  });
  return written.length === 1 ? written[0]?.url : written;
}

/** `order` is absent for a job that was not kept. */
export async function asFile(submitted: JobSubmitted, order: Order | undefined): Promise<JobAsFile> {
  const { name, document, omitted } = submitted;
  const { files = {}, workloads = {}, secrets = [] } = order?.source ?? {};
  if (order?.text !== undefined) return { name, text: order.text, files, workloads, warnings: [] };

  const job: Job = JSON.parse(document);
  const needed = omitted.includes('password') ? [PASSWORD_VARIABLE] : [];
  if (Array.isArray(job.target)) job.target = writeTarget(job.target as Nodes, needed.length > 0);
  for (const [variable, value] of Object.entries(job.variables ?? {})) {
    const isSecret = secrets.includes(variable) || value === '***';
    const source = variable.toUpperCase().replace(/\W/g, '_').replace(/^\d/, '_$&');
    if (isSecret) needed.push(source);
    if (typeof value === 'string' && job.variables)
      job.variables[variable] = isSecret ? `\${${source}}` : literal(value);
  }
  const warnings = [
    needed.length > 0 && `Its secrets are left out. Set ${[...new Set(needed)].join(', ')} when you run it.`,
    omitted.includes('endpoint') && 'The logins and queries of its Prometheus URLs are left out.',
    omitted.includes('files') && !order && 'The files that it names were not kept: put them beside it.',
  ].filter((warning) => warning !== false);
  const { stringify } = await import('yaml');
  const { name: ownName, target, steps, ...rest } = job;
  const text = stringify(
    { name: ownName, target, ...rest, steps },
    { lineWidth: 0, aliasDuplicateObjects: false },
  );
  return { name, text, files, workloads, warnings };
}
