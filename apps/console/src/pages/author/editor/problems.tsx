import type { Mistake } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { count, Failed, Notice } from '../../../ui';
import { Outline } from '../job/outline';
import type { Checked } from '../job/validation';

const MAX_LISTED = 50;

export function Problems({
  checked: { validation, error },
  onPick,
}: {
  checked: Checked;
  onPick(mistake: Mistake): void;
}): ReactNode {
  if (!validation) return <Failed error={error} title="It could not be checked" />;
  const { valid, mistakes, warnings, steps } = validation;
  const listOf = (found: Mistake[], noun: string, tone: 'problem' | 'warning'): ReactNode =>
    found.length > 0 && (
      <Notice tone={tone} title={count(found.length, noun)}>
        <ul className="plain-list">
          {[...found.slice(0, MAX_LISTED).entries()].map(([index, own]) => (
            <li key={index}>
              <button type="button" className="as-link" onClick={() => onPick(own)}>
                {own.file === 'job' ? 'Line' : `${own.file}, line`} {own.line}
              </button>{' '}
              {own.message}
            </li>
          ))}
        </ul>
      </Notice>
    );
  return (
    <>
      {valid ? <Outline steps={steps} /> : listOf(mistakes, 'mistake', 'problem')}
      {listOf(warnings, 'warning', 'warning')}
    </>
  );
}
