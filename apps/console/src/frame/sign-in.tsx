import { type ReactNode, useState } from 'react';
import { queryClient } from '../api';
import { token, tokenIn } from '../api/token';
import { Button, Dialog, Notice, TextField } from '../ui';
import { useTitle } from '../ui/layout';

/** A dialog, so that it also comes above one that was open when the token stopped working. */
export function SignIn({ wasRefused }: { wasRefused: boolean }): ReactNode {
  const [typed, setTyped] = useState('');
  const [error, setError] = useState<string>();
  useTitle('Sign in');
  function signIn(): void {
    const given = tokenIn(typed) ?? typed.trim();
    const isToken = /^[ -~]+$/.test(given);
    setError(isToken ? undefined : 'Paste the token, or the whole link. It has only ASCII characters.');
    if (!isToken) return;
    token.set(given);
    void queryClient.invalidateQueries({ queryKey: ['/session', given] }, { cancelRefetch: false });
  }
  return (
    <Dialog
      title="Sign in to Benchyard"
      onSubmit={signIn}
      actions={
        <Button type="submit" variant="primary">
          Sign in
        </Button>
      }
    >
      {wasRefused && (
        <Notice tone="problem">That token is not accepted. A generated one changes at each start.</Notice>
      )}
      <TextField
        label="Token"
        type="password"
        value={typed}
        onChange={setTyped}
        error={error}
        hint={
          <>
            Paste the link that <code>benchyard up</code> printed, or the operator's{' '}
            <code>BENCHYARD_TOKEN</code>.
          </>
        }
      />
    </Dialog>
  );
}
