import type { DatabaseKind } from '@benchyard/contracts';
import { type ReactNode, useState } from 'react';
import { Select, TextArea, TextField } from '../../../ui';
import type { Change } from '../lists';
import type { NodeForm } from './form';

interface NodeProps {
  kind: DatabaseKind;
  node: NodeForm;
  change: Change<NodeForm>;
}

function Options({ kind, node: { options }, change }: NodeProps): ReactNode {
  const [startsOpen] = useState(kind.options.some(({ name }) => options[name]));
  return (
    <details className="more" open={startsOpen}>
      <summary>TLS and other options</summary>
      <div className="grid">
        {kind.options.map(({ name, description, values }) => {
          const field = {
            label: name,
            hint: description,
            value: options[name] ?? '',
            onChange: (value: string) => change({ options: { ...options, [name]: value } }),
          };
          return values ? (
            <Select key={name} {...field} options={[{ value: '', label: 'Default' }, ...values]} />
          ) : (
            <TextField key={name} {...field} />
          );
        })}
      </div>
    </details>
  );
}

/** `children` come after the login's fields. */
export function NodeFields({
  kind,
  node,
  change,
  children,
}: NodeProps & { children?: ReactNode }): ReactNode {
  if (kind.form === 'connection-string')
    return (
      <>
        <TextArea
          label="Connection string"
          className="mono"
          hint="The driver or DSN is looked up on the agent. Give the password below."
          placeholder={kind.example}
          spellCheck={false}
          value={node.connectionString}
          onChange={(connectionString) => change({ connectionString })}
        />
        {children}
      </>
    );
  return (
    <>
      <div className="entry">
        <TextField
          label="Host"
          hint={`${kind.hostHint} The agents must reach it.`}
          value={node.host}
          onChange={(host) => change({ host })}
        />
        <TextField
          label="Port"
          className="narrow"
          inputMode="numeric"
          value={node.port}
          onChange={(port) => change({ port })}
        />
      </div>
      <div className="fields">
        <TextField
          label={kind.databaseLabel}
          value={node.database}
          onChange={(database) => change({ database })}
        />
        <TextField label="User" value={node.user} onChange={(user) => change({ user })} />
      </div>
      {children}
      <Options key={kind.scheme} {...{ kind, node, change }} />
    </>
  );
}
