import { MAX_UPLOAD_BYTES } from '@benchyard/contracts/api';
import { MAX_IMPORT_FILES } from '@benchyard/contracts/capture-api';
import { FileUp, X } from 'lucide-react';
import { type DragEvent, type ReactNode, useRef, useState } from 'react';
import { Button, formatBytes, formatCount, IconButton, Table, toast } from '../../../ui';

interface PickedFilesProps {
  files: File[];
  /** From 0 to 1, for those that are being sent or have been. */
  sent: ReadonlyMap<File, number>;
  isLocked: boolean;
  onChange(files: File[]): void;
}

const identityOf = ({ name, size, lastModified }: File): string => `${size} ${lastModified} ${name}`;

export function PickedFiles({ files, sent, isLocked, onChange }: PickedFilesProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [isOver, setIsOver] = useState(false);
  const add = (picked: File[]): void => {
    const known = new Set(files.map(identityOf));
    if (!isLocked) onChange([...files, ...picked.filter((file) => !known.has(identityOf(file)))]);
  };
  const drop = (event: DragEvent): void => {
    event.preventDefault();
    setIsOver(false);
    const items = [...event.dataTransfer.items];
    const isFolder = (item: DataTransferItem): boolean => item.webkitGetAsEntry()?.isDirectory ?? false;
    if (items.some(isFolder))
      toast('A folder cannot be sent. Drop its files, or a zip file of it.', 'problem');
    add(items.flatMap((item) => (isFolder(item) ? [] : (item.getAsFile() ?? []))));
  };
  const progressOf = (file: File): ReactNode => {
    const share = sent.get(file);
    if (share === undefined) return null;
    return share === 1 ? (
      <span className="muted">Sent</span>
    ) : (
      <progress aria-label={`Sending ${file.name}`} value={share} />
    );
  };
  return (
    <>
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the button inside does the same for the keyboard */}
      <div
        className="drop-zone"
        data-over={isOver}
        onDrop={drop}
        onDragLeave={() => setIsOver(false)}
        onDragOver={(event) => {
          event.preventDefault();
          setIsOver(true);
        }}
      >
        <FileUp size={28} aria-hidden />
        <strong>Drop logs or traces here</strong>
        <Button disabled={isLocked} onClick={() => input.current?.click()}>
          Choose files
        </Button>
        <p className="hint">
          Plain, or as gz, zst, bz2, xz or zip. Up to {formatCount(MAX_IMPORT_FILES)} files of{' '}
          {formatBytes(MAX_UPLOAD_BYTES)} each, which are merged by time.
        </p>
        <input
          ref={input}
          type="file"
          multiple
          hidden
          onChange={({ target }) => {
            add([...(target.files ?? [])]);
            target.value = '';
          }}
        />
      </div>
      {files.length > 0 && (
        <Table
          dense
          label="Files to import"
          rows={files}
          keyOf={identityOf}
          columns={[
            { heading: 'File', cell: ({ name }) => name },
            { heading: 'Size', kind: 'number', cell: ({ size }) => formatBytes(size) },
            sent.size > 0 && { heading: 'Upload', cell: progressOf },
            {
              heading: 'Remove',
              kind: 'actions',
              cell: (file) => (
                <IconButton
                  small
                  icon={X}
                  label={`Remove ${file.name}`}
                  disabled={isLocked}
                  onClick={() => onChange(files.filter((other) => other !== file))}
                />
              ),
            },
          ]}
        />
      )}
    </>
  );
}
