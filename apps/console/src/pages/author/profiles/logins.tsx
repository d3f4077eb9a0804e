import type { ConnectionTest } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { formatMs, Notice } from '../../../ui';

export function Logins({ test: { logins } }: { test: ConnectionTest }): ReactNode {
  return logins.map(({ agent, node, cause, message, version, connectMs, warnings }) => (
    <Notice
      key={`${agent} ${node}`}
      tone={cause ? 'problem' : 'good'}
      title={`${cause ? 'No connection' : 'Connected'} to ${node} from ${agent}`}
    >
      <p>{cause ? message : `${version}. The login took ${formatMs(connectMs ?? 0)} ms.`}</p>
      {warnings.map((warning) => (
        <p key={warning} className="hint">
          {warning}
        </p>
      ))}
    </Notice>
  ));
}
