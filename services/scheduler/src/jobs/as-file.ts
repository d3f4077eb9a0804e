// A submitted job as a job file again.
import type { JobAsFile, JobSubmitted } from '@benchyard/contracts';
import { formatTarget, parseCluster, parseTarget } from '@benchyard/drivers';
import { type Job, readNodes, runsPrograms } from '@benchyard/jobfile';
import type { Order } from './orders.js';

type Nodes = { name: string; weight: number; url: string }[];

const PASSWORD_VARIABLE = 'DB_PASSWORD';
const MARK = 'BENCHYARDPASSWORD';

/** `${` would be read as a variable when the file is run. */
const literal = (text: string): string => text.replace(/\$\{(?=[A-Za-z_]\w*\})/g, () => '$${');

/** For each node, the variable that stands for its password. Without the order, all are taken to have the same. */
function passwordVariables(nodes: Nodes, order: Order | undefined): (string | undefined)[] {
  if (!order)
    return nodes.map(({ url }) => {
      const { options } = parseTarget(url);
      return 'password_env' in options || 'password_file' in options ? undefined : PASSWORD_VARIABLE;
    });
  const passwords = parseCluster(readNodes((order.source.job as Job).target)).nodes.map(
    ({ target }) => target.password,
  );
  const distinct = [...new Set(passwords.filter(Boolean))];
  return passwords.map((password) => {
    const index = distinct.indexOf(password);
    return index < 0 ? undefined : PASSWORD_VARIABLE + (index > 0 ? `_${index + 1}` : '');
  });
}

function writeTarget(nodes: Nodes, variables: (string | undefined)[]): Job['target'] {
  const written = nodes.map(({ url, ...node }, index) => {
    const variable = variables[index];
    const marked = formatTarget(
      { ...parseTarget(url), password: variable ? MARK : '' },
      { withPassword: true },
    );
    return { ...node, url: literal(marked).replace(MARK, () => `\${${variable}}`) };
  });
  return written.length === 1 ? written[0]?.url : written;
}

/** `order` is absent for a job that was not kept. */
export async function asFile(submitted: JobSubmitted, order: Order | undefined): Promise<JobAsFile> {
  const { name, document, omitted } = submitted;
  const { files = {}, workloads = {}, secrets = [], folder } = order?.source ?? {};
  if (order?.text !== undefined) return { name, text: order.text, files, workloads, warnings: [] };

  const job: Job = JSON.parse(document);
  const ofNodes = omitted.includes('password') ? passwordVariables(job.target as Nodes, order) : [];
  if (Array.isArray(job.target)) job.target = writeTarget(job.target as Nodes, ofNodes);
  const needed = ofNodes.filter((variable) => variable !== undefined);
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
    !!folder && runsPrograms(job) && `Its programs ran in ${folder}, and will run in the folder of the file.`,
  ].filter((warning) => warning !== false);
  const { stringify } = await import('yaml');
  const { name: ownName, target, steps, ...rest } = job;
  const text = stringify(
    { name: ownName, target, ...rest, steps },
    { lineWidth: 0, aliasDuplicateObjects: false },
  );
  return { name, text, files, workloads, warnings };
}
