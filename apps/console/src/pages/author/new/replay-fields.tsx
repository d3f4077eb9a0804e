import type { ReactNode } from 'react';
import { Card } from '../../../ui';
import type { Change } from '../lists';
import { JobField } from './job-field';
import type { ReplayForm } from './jobs/replay';

interface ReplayProps {
  form: ReplayForm;
  change: Change<ReplayForm>;
}

export function ReplayLimits({ form, change }: ReplayProps): ReactNode {
  return (
    <>
      <JobField
        at="timeout"
        label="Statement timeout"
        placeholder="Never"
        hint="The replay then goes on."
        value={form.timeout}
        onChange={(timeout) => change({ timeout })}
      />
      <JobField
        at="stall"
        label="Give up after"
        placeholder="30s"
        hint="When nothing is answered for this long."
        value={form.stall}
        onChange={(stall) => change({ stall })}
      />
    </>
  );
}

export function ReplayLogins({ form, change }: ReplayProps): ReactNode {
  return (
    <Card
      title="Logins"
      description="Optional. Every session uses the profile's user and database, unless it is mapped."
    >
      <div className="fields">
        <JobField
          at="mapUsers"
          label="Map users"
          placeholder="app=tester"
          hint="With commas between them. *=* keeps every name."
          value={form.mapUsers}
          onChange={(mapUsers) => change({ mapUsers })}
        />
        <JobField
          at="mapDatabases"
          label="Map databases"
          placeholder="shop=shop_copy"
          value={form.mapDatabases}
          onChange={(mapDatabases) => change({ mapDatabases })}
        />
        <JobField
          at="passwords"
          label="Own passwords for"
          placeholder="tester"
          hint="Mapped users. You give each when you run the test."
          value={form.ownPasswords}
          onChange={(ownPasswords) => change({ ownPasswords })}
        />
      </div>
    </Card>
  );
}
