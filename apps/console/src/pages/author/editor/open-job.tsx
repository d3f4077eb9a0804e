import { MAX_JOB_BYTES } from '@benchyard/contracts/authoring-api';
import { FolderOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { randomKey } from '../../../api';
import { OpenButton } from '../job/open-button';
import { type Draft, keepDraft } from './drafts';

/** Each becomes a draft of its own, so that none takes another's place. */
export function useOpenInEditor(): (draft: Draft) => void {
  const navigate = useNavigate();
  return (draft) => {
    const key = `draft=${randomKey()}`;
    keepDraft(key, draft);
    void navigate(`/editor?${key}`);
  };
}

export function OpenJobButton(): ReactNode {
  const open = useOpenInEditor();
  return (
    <OpenButton
      icon={FolderOpen}
      accept=".yaml,.yml,.json,.txt"
      maxBytes={2 * MAX_JOB_BYTES}
      onText={(text) => open({ text, files: {}, workloads: {} })}
    >
      Open…
    </OpenButton>
  );
}
