import { MAX_FILES_BYTES } from '@benchyard/contracts/authoring-api';
import { Download, Paperclip, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { saveFile } from '../../../api';
import { Badge, confirm, IconButton } from '../../../ui';
import { OpenButton } from './open-button';

interface AttachmentsProps {
  files: Record<string, string>;
  /** The names that the job uses. */
  needed: string[];
  onChange(files: Record<string, string>): void;
  onOpen?(name: string): void;
}

/** A job's SQL and data files. */
export function Attachments({ files, needed, onChange, onOpen }: AttachmentsProps): ReactNode {
  const attach = (text: string, name: string): void => onChange({ ...files, [name]: text });
  const remove = async (name: string): Promise<void> => {
    if (
      await confirm({
        title: `Remove ${name}?`,
        text: 'Any changes that you made to it here are lost.',
        action: 'Remove',
        danger: true,
      })
    )
      onChange(Object.fromEntries(Object.entries(files).filter(([own]) => own !== name)));
  };
  const button = { small: true, icon: Paperclip, maxBytes: MAX_FILES_BYTES };
  return (
    <ul className="plain-list">
      {Object.entries(files).map(([name, text]) => (
        <li key={name} className="row">
          {onOpen ? (
            <button type="button" className="as-link mono" onClick={() => onOpen(name)}>
              {name}
            </button>
          ) : (
            <code>{name}</code>
          )}
          {!needed.includes(name) && <Badge>not used</Badge>}
          <span className="row tight push">
            <IconButton
              small
              icon={Download}
              label={`Download ${name}`}
              onClick={() => saveFile(name, text)}
            />
            <IconButton small icon={Trash2} label={`Remove ${name}`} onClick={() => remove(name)} />
          </span>
        </li>
      ))}
      {needed
        .filter((name) => !Object.hasOwn(files, name))
        .map((name) => (
          <li key={name} className="row">
            <code>{name}</code>
            <Badge tone="problem">missing</Badge>
            <OpenButton
              {...button}
              className="push"
              aria-label={`Attach ${name}`}
              onText={(text) => attach(text, name)}
            >
              Attach
            </OpenButton>
          </li>
        ))}
      <li>
        <OpenButton {...button} onText={attach}>
          Attach a file
        </OpenButton>
      </li>
    </ul>
  );
}
