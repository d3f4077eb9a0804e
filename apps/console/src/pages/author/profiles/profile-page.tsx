import type { ConnectionTest, DatabaseKind, ProfileView } from '@benchyard/contracts';
import { PlugZap } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api, useAction, useGet } from '../../../api';
import {
  Button,
  Card,
  Failed,
  LinkButton,
  Loaded,
  Loading,
  Notice,
  PageHeader,
  TextField,
  useParam,
} from '../../../ui';
import { Choices } from '../choices';
import { type Change, profilePath } from '../lists';
import { formOf, NEW_PROFILE, type ProfileForm, targetOf, withKind } from './form';
import { Logins } from './logins';
import { Nodes } from './nodes';
import { PasswordFields } from './password-fields';

function Form({ kinds, edited }: { kinds: DatabaseKind[]; edited?: ProfileView }): ReactNode {
  const [form, setForm] = useState(edited ? formOf(edited) : NEW_PROFILE);
  const navigate = useNavigate();
  // The page of the console that sent the user here.
  const [then] = /^\/\w.*/.exec(useParam('then')[0]) ?? [];
  const kindOf = (wanted: string): DatabaseKind =>
    kinds.find(({ scheme }) => scheme === wanted) as DatabaseKind;
  const kind = kindOf(form.scheme);
  const target = targetOf(form, kind, edited);
  const test = useAction(() => api.post<ConnectionTest>('/connection-tests', target), {
    showsError: true,
    refreshes: false,
  });
  const save = useAction(
    () => api.post<ProfileView>('/profiles', { name: form.name.trim(), replace: !!edited, ...target }),
    {
      showsError: true,
      done: 'The profile is saved.',
      onSuccess({ name }) {
        if (!then) return navigate('/profiles');
        return navigate(`${then}${then.includes('?') ? '&' : '?'}profile=${encodeURIComponent(name)}`);
      },
    },
  );
  const change: Change<ProfileForm> = (changes) => {
    setForm({ ...form, ...changes });
    // Its answer was about other settings.
    if (Object.keys(changes).join() !== 'name') test.reset();
    save.reset();
  };
  return (
    <form
      className="stack short-form"
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        save.mutate();
      }}
    >
      <Card>
        <TextField
          label="Name"
          hint="Jobs refer to it by this, such as shop-test."
          disabled={!!edited}
          value={form.name}
          onChange={(name) => change({ name })}
        />
        <Choices
          label="Kind"
          options={kinds.map(({ scheme, title }) => ({ value: scheme, label: title }))}
          value={form.scheme}
          onChange={(scheme) => change(withKind(form, kind, kindOf(scheme)))}
        />
        {kind.form === 'none' ? (
          <Notice>It answers every statement at once, so a test of it measures Benchyard itself.</Notice>
        ) : (
          <Nodes kind={kind} nodes={form.nodes} change={change}>
            <PasswordFields
              form={form}
              change={change}
              canKeep={!!edited && formOf(edited).passwordFrom === 'kept'}
            />
          </Nodes>
        )}
      </Card>
      {test.data && <Logins test={test.data} />}
      <Failed error={test.error} title="It could not be tested" />
      <Failed error={save.error} title="It was not saved" />
      <div className="row">
        <Button type="submit" variant="primary" busy={save.isPending}>
          Save profile
        </Button>
        <Button icon={PlugZap} busy={test.isPending} onClick={() => test.mutate()}>
          Test connection
        </Button>
        <LinkButton variant="quiet" to={then ?? '/profiles'}>
          Cancel
        </LinkButton>
      </div>
    </form>
  );
}

export function ProfilePage(): ReactNode {
  const { name } = useParams();
  const kinds = useGet<DatabaseKind[]>('/database-kinds');
  const edited = useGet<ProfileView>(profilePath(name ?? ''), {}, { enabled: !!name });
  const formFor = (known: DatabaseKind[]): ReactNode => {
    if (!name) return <Form kinds={known} />;
    // What was read on an earlier visit must not be saved over a later change.
    if (!edited.isFetchedAfterMount) return <Loading />;
    return <Loaded query={edited}>{(profile) => <Form key={name} kinds={known} edited={profile} />}</Loaded>;
  };
  return (
    <>
      <PageHeader
        title={name ? `Profile ${name}` : 'New profile'}
        description="How the agents reach a database and log in to it."
        back={{ to: '/profiles', label: 'Profiles' }}
      />
      <Loaded query={kinds}>{formFor}</Loaded>
    </>
  );
}
