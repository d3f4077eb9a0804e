import { type ConnectCause, ConnectError, type Target } from '../contract.js';
import { attribute } from './connection-string.js';
import { guessDialect } from './dialects.js';
import { mainDiagnostic, plainMessage } from './errors.js';
import { type Diagnostic, HELPER_ENDED, NO_ADDON } from './messages.js';

/**
 * The first that matches the state and the message wins. Most drivers give 08001 or HY000 for any failure,
 * so their words have to tell.
 */
const CAUSES: [ConnectCause, RegExp, remedy: string][] = [
  [
    'unavailable',
    /starting up|shutting down|in recovery|not (yet )?accepting connections|shutdown (is )?in progress|upgrade mode|ORA-(0103[34]|01089|01109|1252[678]|12514)|SQL1032N/i,
    'try again when the server is up',
  ],
  [
    'too-many-connections',
    /too many (clients|connections)|connection slots|max_user_connections|^08004.*user connections|ORA-(000(18|20)|1251[69]|12520)|SQL1040N/i,
    "run fewer users, or raise the server's limit",
  ],
  [
    'database',
    /database ".*" does not exist|unknown database|cannot open database|to database '|\[SQLite\]connect failed|SQL(1013|30061)N/i,
    'create the database, or name another in the target',
  ],
  [
    'login',
    /^28|authentication failed|no password supplied|pg_hba|role ".*" (does not|is not)|access denied|login failed|ORA-(01017|28000)|SQL30082N/i,
    'check UID and PWD in the target',
  ],
  [
    'unknown-host',
    /translate host name|unknown (\w+ )?server host|name or service not known|ORA-12(154|545)|SQL1336N/i,
    "check the host's spelling",
  ],
  [
    'timeout',
    /^HYT0|timed? ?out|no route to host|network is unreachable/i,
    'check the host, the port and any firewall, or raise connect_timeout in the target',
  ],
  [
    'protocol',
    /closed the connection|lost connection|gone away|reset by peer|EOF detected|unexpected eof|invalid response|terminating connection/i,
    "check that the host and port are those of this driver's database",
  ],
  ['tls', /certificate|\b(SSL|TLS)\b/i, "check the driver's TLS settings"],
  [
    'unreachable',
    /^08(?!004)|connection refused|can't connect|ORA-12541/i,
    'check the host and port, and that the server is running',
  ],
];

const PACKAGES: Record<string, string> = {
  postgres: 'odbc-postgresql',
  mysql: 'odbc-mariadb',
  sqlserver: "Microsoft's msodbcsql18",
};

function whatToInstall({ state, message }: Diagnostic, target: Target): string | undefined {
  if (state === HELPER_ENDED)
    return `Cannot connect, because ${message}: check the driver with "isql", and the agent's limits on memory and processes.`;
  if (state === NO_ADDON) return explainNoAddon(message);
  if (!/^IM00[23]/.test(state) && !/Can't open lib/.test(message)) return undefined;
  if (state === 'IM002' && attribute(target, 'DSN'))
    return 'The agent has no such DSN: define it in odbc.ini, or name one that "odbcinst -q -s" lists.';
  const driver = attribute(target, 'Driver') ?? message;
  const name = /sqlite/i.test(driver) ? 'libsqliteodbc' : PACKAGES[guessDialect(driver)];
  return `The agent cannot load the target's ODBC driver: install ${name ?? "it from the database's vendor"}, and name it as "odbcinst -q -d" lists it.`;
}

const serverOf = ({ host, port }: Target): string =>
  host ? `${host}${port && `:${port}`} through ODBC` : 'the ODBC data source';

export function toConnectError(diagnostics: Diagnostic[], target: Target): ConnectError {
  const main = mainDiagnostic(diagnostics);
  const missing = whatToInstall(main, target);
  if (missing) return new ConnectError('agent', missing);
  const all = [main, ...diagnostics].map(({ state, message }) => `${state} ${message}`).join(' ');
  const [cause, , remedy] = CAUSES.find(([, pattern]) => pattern.test(all)) ?? [
    'refused' as const,
    undefined,
    "check the target, and the server's log",
  ];
  // Some drivers repeat the connection string.
  const said = [target.password.replaceAll('}', '}}'), target.password].reduce(
    (text, secret) => (secret ? text.replaceAll(secret, '***') : text),
    main.message,
  );
  return new ConnectError(
    cause,
    `Cannot connect to ${serverOf(target)} (${plainMessage({ ...main, message: said })}): ${remedy}.`,
  );
}

export function loginTimeout(target: Target): ConnectError {
  return toConnectError([{ state: 'HYT00', code: 0, message: 'it did not answer in time' }], target);
}

export function explainNoAddon(message: string): string {
  return /libodbc/.test(message)
    ? 'The agent has no ODBC driver manager (libodbc): install unixODBC, such as with "apt-get install unixodbc".'
    : 'The agent lacks the optional package "odbc": install a C++ compiler and unixODBC with its headers, such as with "apt-get install g++ make unixodbc-dev", and run "npm install" again.';
}
