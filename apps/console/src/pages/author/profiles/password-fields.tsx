import type { ReactNode } from 'react';
import { useSession } from '../../../api';
import { type Option, Select, TextField } from '../../../ui';
import type { Change } from '../lists';
import type { ProfileForm } from './form';

type Source = Option<ProfileForm['passwordFrom']>;

const KEPT: Source = { value: 'kept', label: 'Keep as it is' };
const TYPED: Source = { value: 'typed', label: 'Type it here' };
const ON_AGENT: Source[] = [
  { value: 'password_env', label: 'A variable on each agent' },
  { value: 'password_file', label: 'A file on each agent' },
];

export function PasswordFields({
  form,
  change,
  canKeep,
}: {
  form: ProfileForm;
  change: Change<ProfileForm>;
  canKeep: boolean;
}): ReactNode {
  const { passwordFrom } = form;
  const sources = [
    ...(canKeep ? [KEPT] : []),
    TYPED,
    ...(useSession().allows.secretReferences ? ON_AGENT : []),
  ];
  return (
    <div className="fields">
      {sources.length > 1 && (
        <Select
          label="Source of the password"
          hint={passwordFrom === 'kept' && 'A stored password is kept only for the same host, port and user.'}
          options={sources}
          value={passwordFrom}
          onChange={(chosen) => change({ passwordFrom: chosen })}
        />
      )}
      {passwordFrom === 'typed' && (
        <TextField
          label="Password"
          type="password"
          autoComplete="new-password"
          hint="It is stored encrypted, and never shown again."
          value={form.password}
          onChange={(password) => change({ password })}
        />
      )}
      {passwordFrom.startsWith('password_') && (
        <TextField
          label={passwordFrom === 'password_env' ? 'Variable' : 'File'}
          placeholder={passwordFrom === 'password_env' ? 'DB_PASSWORD' : '/run/secrets/db'}
          value={form.reference}
          onChange={(reference) => change({ reference })}
        />
      )}
    </div>
  );
}
