// What a form asks for each kind of database. The options and their values are the drivers' own.
import type { DatabaseKind } from '@benchyard/contracts';
import { URL_OPTIONS } from '@benchyard/drivers';

const CERTIFICATE = "The client's certificate, as a file on the agent.";
const KEY = "The client's key, as a file on the agent.";
const AUTHORITY = "The authority's certificate, as a file on the agent.";

const DESCRIPTIONS: Record<string, string> = {
  connect_timeout: 'Seconds to wait for a login. 10 by default.',
  application_name: 'What the server calls these sessions. benchyard by default.',
  sslmode: 'Whether TLS is needed, and its certificate checked. prefer by default.',
  sslrootcert: `${AUTHORITY} Or: system.`,
  sslcert: CERTIFICATE,
  sslkey: KEY,
  sslnegotiation: 'direct starts TLS at once, from PostgreSQL 17.',
  channel_binding: 'Ties the login to the TLS channel. prefer by default.',
  gssencmode: 'GSSAPI is never used.',
  options: 'Settings for each session, such as -c search_path=test.',
  prepare: 'false keeps no statement prepared, as a pooler in transaction mode may need.',
  ssl_mode: 'Whether TLS is needed, and its certificate checked. preferred by default.',
  ssl_ca: AUTHORITY,
  ssl_cert: CERTIFICATE,
  ssl_key: KEY,
  server_public_key: "The server's RSA key, as a file on the agent, for a login without TLS.",
  get_server_public_key: 'Takes that key from the server, unverified.',
  instance: 'A named instance, such as SQLEXPRESS.',
  domain: 'The Windows domain, for an NTLM login.',
  encrypt: 'true by default. strict is TDS 8, from SQL Server 2022.',
  trust_server_certificate: 'Takes any certificate, such as a self-signed one.',
  ca_file: AUTHORITY,
  host_name_in_certificate: 'The name to expect there, if it is not the host.',
  application_intent: 'read_only lets a listener choose a replica.',
  multi_subnet_failover: "Tries all of the host's addresses at once.",
  sid: 'In place of the service.',
  instance_name: 'One instance of a RAC service.',
  server: "The kind of server process. By default the listener's choice.",
  protocol: 'tcps is TLS, and the default with a wallet.',
  role: 'An administrative role to log in with.',
  config_dir: 'The folder of tnsnames.ora, on the agent.',
  wallet_location: 'The folder of ewallet.pem, on the agent.',
  wallet_password_env: "The agent's variable that holds the wallet's password.",
  ssl_server_dn_match: "Whether to check the certificate's name. true by default.",
  ssl_server_cert_dn: 'The name to expect there, if it is not the host.',
};

const PLAIN = { port: '', databaseLabel: 'Database', hostHint: '', options: [] };

function byAddress(scheme: string, title: string, port: string, hostHint: string): DatabaseKind {
  const known = { ...URL_OPTIONS[scheme], connect_timeout: {} } as (typeof URL_OPTIONS)[string];
  const options = Object.entries(known).map(([name, { values }]) => ({
    name,
    values,
    description: DESCRIPTIONS[name] ?? '',
  }));
  return {
    ...PLAIN,
    scheme,
    title,
    form: 'address',
    example: `${scheme}://app@db:${port}/shop`,
    port,
    hostHint,
    options,
  };
}

export const databaseKinds: DatabaseKind[] = [
  byAddress('postgres', 'PostgreSQL', '5432', "A name, an address or a socket's folder."),
  byAddress('mysql', 'MySQL', '3306', "A name, an address or a socket's path."),
  byAddress('mariadb', 'MariaDB', '3306', "A name, an address or a socket's path."),
  byAddress('sqlserver', 'SQL Server', '1433', 'A name, an address or host\\INSTANCE.'),
  {
    ...byAddress(
      'oracle',
      'Oracle',
      '1521',
      'A name or an address. With no port and service, a TNS alias or a descriptor.',
    ),
    databaseLabel: 'Service',
  },
  {
    ...PLAIN,
    scheme: 'odbc',
    title: 'ODBC',
    form: 'connection-string',
    example: 'Driver={PostgreSQL Unicode};Server=db;Database=shop;UID=app',
  },
  { ...PLAIN, scheme: 'null', title: 'No database', form: 'none', example: 'null://' },
];
