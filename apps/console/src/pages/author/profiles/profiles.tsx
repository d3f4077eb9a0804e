import type { ProfileTest, ProfileView } from '@benchyard/contracts';
import { Database, Pencil, PlugZap, Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, useAction, usePage } from '../../../api';
import {
  Button,
  Card,
  confirm,
  Empty,
  Failed,
  IconButton,
  LinkButton,
  Loaded,
  PageHeader,
  Pager,
  Table,
  Time,
} from '../../../ui';
import { profilePath } from '../lists';
import { Logins } from './logins';

const PASSWORDS = {
  stored: 'Stored, encrypted',
  environment: "An agent's variable",
  file: "An agent's file",
  none: 'None',
};

export function Profiles(): ReactNode {
  const profiles = usePage<ProfileView>('/profiles');
  const test = useAction((name: string) => api.post<ProfileTest>(`${profilePath(name)}/test`, {}), {
    showsError: true,
    refreshes: false,
  });
  const remove = useAction((name: string) => api.delete(profilePath(name)), {
    done: 'The profile is removed.',
    onSuccess: test.reset,
  });
  const askToRemove = async (name: string): Promise<void> => {
    const text =
      'Jobs and schedules that name it can no longer run. The database and past runs stay as they are.';
    if (await confirm({ title: `Remove the profile ${name}?`, text, action: 'Remove', danger: true }))
      remove.mutate(name);
  };
  const actionsOf = ({ name }: ProfileView): ReactNode => (
    <div className="row tight">
      <Button
        small
        icon={PlugZap}
        aria-label={`Test ${name}`}
        busy={test.isPending && test.variables === name}
        onClick={() => test.mutate(name)}
      >
        Test
      </Button>
      <LinkButton
        small
        variant="quiet"
        className="icon"
        icon={Pencil}
        title="Edit"
        aria-label={`Edit ${name}`}
        to={`${profilePath(name)}/edit`}
      />
      <IconButton small icon={Trash2} label={`Remove ${name}`} onClick={() => askToRemove(name)} />
    </div>
  );
  const add = (
    <LinkButton variant="primary" icon={Plus} to="/profiles/new">
      Add a profile
    </LinkButton>
  );
  const hasAny = !!profiles.data?.items.length;
  return (
    <>
      <PageHeader
        title="Profiles"
        description="The databases that tests can run against."
        actions={
          hasAny && (
            <>
              <LinkButton to="/new">Build a test</LinkButton>
              {add}
            </>
          )
        }
      />
      <Loaded
        query={profiles}
        empty={
          <Empty icon={Database} title="No profiles yet" action={add}>
            A profile holds the address and the login of a database, so that no job file needs a password.
          </Empty>
        }
      >
        {(page) => (
          <>
            <Table
              label="Profiles"
              rows={page.items}
              keyOf={({ name }) => name}
              columns={[
                {
                  heading: 'Name',
                  kind: 'nowrap',
                  cell: ({ name }) => <Link to={`${profilePath(name)}/edit`}>{name}</Link>,
                },
                {
                  heading: 'Database',
                  kind: 'code',
                  cell: ({ nodes }) => nodes.map(({ name, url }) => <div key={name}>{url}</div>),
                },
                {
                  heading: 'Password',
                  cell: ({ nodes }) =>
                    [...new Set(nodes.map(({ password }) => PASSWORDS[password]))].join('; '),
                },
                { heading: 'Saved', cell: ({ addedAt }) => <Time at={addedAt} /> },
                { heading: 'Actions', kind: 'actions', cell: actionsOf },
              ]}
            />
            <Pager page={page} />
          </>
        )}
      </Loaded>
      <Failed error={test.error} title={`${test.variables} could not be tested`} />
      {test.data && (
        <Card title={`Connection test of ${test.data.name}`}>
          <Logins test={test.data} />
        </Card>
      )}
    </>
  );
}
