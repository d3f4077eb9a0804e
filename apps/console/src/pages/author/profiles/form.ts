import type { Address, DatabaseKind, ProfileView, TargetSubmission } from '@benchyard/contracts';

export interface NodeForm extends Omit<Address, 'scheme'> {
  /** In place of the address, for ODBC. */
  connectionString: string;
  name: string;
  weight: string;
}

const REFERENCES = ['password_env', 'password_file'] as const;
const REFERENCE_IN_ODBC = /(^|;)password_(env|file)=(\{(?:[^}]|\}\})*\}|[^;]*)/gi;

export interface ProfileForm {
  name: string;
  scheme: string;
  nodes: NodeForm[];
  passwordFrom: 'kept' | 'typed' | (typeof REFERENCES)[number];
  password: string;
  /** The name of the variable, or the path of the file. */
  reference: string;
}

const NEW_NODE: NodeForm = {
  host: 'localhost',
  port: '5432',
  database: '',
  user: '',
  options: {},
  connectionString: '',
  name: '',
  weight: '1',
};

export const NEW_PROFILE: ProfileForm = {
  name: '',
  scheme: 'postgres',
  nodes: [NEW_NODE],
  passwordFrom: 'typed',
  password: '',
  reference: '',
};

export function formOf({ name, nodes }: ProfileView): ProfileForm {
  return {
    ...NEW_PROFILE,
    name,
    scheme: nodes[0]?.address.scheme ?? '',
    passwordFrom: nodes.some(({ password }) => password !== 'none') ? 'kept' : 'typed',
    nodes: nodes.map(({ address: { scheme, ...address }, url, name: own, weight }, index) => ({
      ...address,
      connectionString: scheme === 'odbc' ? url.slice('odbc:'.length) : '',
      // One that was made from the address must follow it.
      name: [`node ${index + 1}`, address.host, `${address.host}:${address.port}`].includes(own) ? '' : own,
      weight: String(weight),
    })),
  };
}

export function withKind(form: ProfileForm, before: DatabaseKind, kind: DatabaseKind): ProfileForm {
  const nodes = form.nodes.map((node) => ({
    ...node,
    port: node.port === before.port ? kind.port : node.port,
  }));
  return { ...form, scheme: kind.scheme, nodes };
}

function addressOf(
  { host, port, database, user, options }: NodeForm,
  form: ProfileForm,
  kind: DatabaseKind,
): Address {
  const names = [
    ...kind.options.map(({ name }) => name),
    ...(form.passwordFrom === 'kept' ? REFERENCES : []),
  ];
  const chosen = names.flatMap((name) => (options[name]?.trim() ? [[name, options[name].trim()]] : []));
  if (form.passwordFrom.startsWith('password_')) chosen.push([form.passwordFrom, form.reference.trim()]);
  return {
    scheme: kind.scheme,
    host: host.trim(),
    port: port.trim(),
    database: database.trim(),
    user: user.trim(),
    options: Object.fromEntries(chosen),
  };
}

function odbcUrlOf({ connectionString }: NodeForm, { passwordFrom, reference }: ProfileForm): string {
  const text = connectionString.trim().replace(/^odbc:/i, '');
  if (passwordFrom === 'kept') return `odbc:${text}`;
  const source =
    passwordFrom === 'typed' ? '' : `;${passwordFrom}={${reference.trim().replaceAll('}', '}}')}}`;
  return `odbc:${text.replace(REFERENCE_IN_ODBC, '')}${source}`;
}

export function targetOf(form: ProfileForm, kind: DatabaseKind, edited?: ProfileView): TargetSubmission {
  if (kind.form === 'none') return { target: kind.example };
  const isStored = edited?.nodes.some(({ password }) => password === 'stored');
  const secret = {
    password: form.passwordFrom === 'typed' ? form.password : undefined,
    passwordOf: form.passwordFrom === 'kept' && isStored ? edited?.name : undefined,
  };
  const share = ({ name, weight }: NodeForm): object => ({
    name: name.trim() || undefined,
    weight: form.nodes.length > 1 ? Number(weight || 1) : 1,
  });
  return kind.form === 'address'
    ? {
        ...secret,
        nodes: form.nodes.map((node) => ({ ...share(node), address: addressOf(node, form, kind) })),
      }
    : { ...secret, target: form.nodes.map((node) => ({ ...share(node), url: odbcUrlOf(node, form) })) };
}
