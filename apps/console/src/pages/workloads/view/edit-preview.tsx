import type { EditSummary, StatementText } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { Card, count, formatCount } from '../../../ui';
import { Warnings } from '../form';
import { describeParams } from '../words';
import { LongText } from './parts';

const textOf = ({ sql, params }: StatementText): string =>
  [sql.trim(), describeParams(params)].filter(Boolean).join('\n');

export function EditPreview({ summary }: { summary: EditSummary }): ReactNode {
  const { statements, changed, removed, unskipped, incomplete, examples, warnings } = summary;
  return (
    <Card title="What would change" description="The first of each kind of statement, up to 10.">
      <p role="status">
        <strong>
          {formatCount(changed + removed)} of {count(statements, 'statement')} would be{' '}
          {removed > 0 ? 'removed' : 'changed'}.
        </strong>
        {unskipped > 0 && ` A replay would no longer skip ${formatCount(unskipped)} of them.`}
        {incomplete > 0 && ` Values would still be missing in ${count(incomplete, 'statement')}.`}
      </p>
      <Warnings warnings={warnings} />
      {examples.map(({ line, before, after }) => (
        <div key={line} className="change">
          <del className="problem">
            <LongText>{`− ${textOf(before)}`}</LongText>
          </del>
          {after && (
            <ins className="good">
              <LongText>{`+ ${textOf(after)}`}</LongText>
            </ins>
          )}
        </div>
      ))}
    </Card>
  );
}
