import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Card, Code, copy, Select, useParam } from '../../../ui';

const HINTS: Record<string, { label: string; before: string; code: string; after: string }> = {
  postgres: {
    label: 'PostgreSQL',
    before: 'Put these in postgresql.conf and reload. Set them back when you have enough.',
    code: `log_statement = all
log_duration = on
log_connections = on
log_disconnections = on
log_line_prefix = '%m [%p] %c %e %v %quser=%u,db=%d,app=%a '
lc_messages = 'C'`,
    after:
      'Bring the files from the log folder. csvlog, jsonlog, syslog and the logs of RDS, Azure and Cloud SQL are read too, as is pg_stat_statements as CSV.',
  },
  mysql: {
    label: 'MySQL or MariaDB',
    before: 'Switch the general log on, and off when you have enough.',
    code: `SET GLOBAL log_output = 'FILE';
SET GLOBAL general_log = ON;
SELECT @@general_log_file;
-- later
SET GLOBAL general_log = OFF;`,
    after:
      'The general log has logins and the exact order, but no durations. For those, bring the slow log with long_query_time = 0.',
  },
  sqlserver: {
    label: 'SQL Server',
    before:
      'Record rpc_completed and sql_batch_completed with Extended Events, with the actions session_id and database_name. Then save the result of this query as CSV.',
    code: `SELECT event_data
FROM sys.fn_xe_file_target_read_file(
  'D:\\traces\\monday*.xel', NULL, NULL, NULL);`,
    after:
      'In Profiler, use File, Save As, Trace XML File. Binary .xel and .trc files need their server: see “Read from a server”.',
  },
  oracle: {
    label: 'Oracle',
    before: 'Trace a service with its bind values, and switch that off when you have enough.',
    code: `EXEC DBMS_MONITOR.SERV_MOD_ACT_TRACE_ENABLE('shop', waits => TRUE, binds => TRUE)
-- later
EXEC DBMS_MONITOR.SERV_MOD_ACT_TRACE_DISABLE('shop')`,
    after:
      'Bring the *_ora_*.trc files from the trace folder. Exports of the audit trails and of V$SQL are read too.',
  },
  odbc: {
    label: 'Any, through ODBC',
    before:
      'Switch tracing on before the application starts. On Windows, that is in the ODBC Data Source Administrator, under Tracing. For unixODBC, put this in odbcinst.ini.',
    code: '[ODBC]\nTrace = Yes\nTraceFile = /tmp/sql.log',
    after: 'Such a trace holds no bind values. You can give them under “Edit” once it is imported.',
  },
  other: {
    label: 'A table or a SQL script',
    before:
      'A CSV file needs only a column of SQL. Columns with usual names are found by themselves, and others are named under “Columns”.',
    code: 'time,session,sql,duration_ms\n2026-03-01 09:00:00,51,SELECT 1,0.4',
    after: 'Each SQL script becomes one session.',
  },
};

export function LogHints(): ReactNode {
  const [chosen, choose] = useParam('hint', 'postgres');
  const { before, code, after } = (
    Object.hasOwn(HINTS, chosen) ? HINTS[chosen] : HINTS.postgres
  ) as (typeof HINTS)[string];
  return (
    <Card title="How to get such a log">
      <Select
        label="Your database"
        options={Object.entries(HINTS).map(([value, { label }]) => ({ value, label }))}
        value={chosen}
        onChange={choose}
      />
      <p>{before}</p>
      <Code label="Example">{code}</Code>
      <div className="row">
        <Button small icon={Copy} onClick={() => copy(code)}>
          Copy
        </Button>
      </div>
      <p>{after}</p>
      <p className="hint">
        A workload holds the values that were in the log. The read-only token cannot see them.
      </p>
    </Card>
  );
}
