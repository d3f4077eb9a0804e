import { MAX_UPLOAD_BYTES } from '@benchyard/contracts/api';
import {
  type CaptureFormats,
  type CaptureTask,
  type CaptureUpload,
  type FileImportRequest,
  MAX_IMPORT_FILES,
} from '@benchyard/contracts/capture-api';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { type ApiError, api, upload, useAction, useGet } from '../../../api';
import { Button, Card, Failed, formatBytes, formatCount, Select, TextField } from '../../../ui';
import { Folded, Form, useValues } from '../form';
import { given, problemOf } from '../words';
import { LogHints } from './hints';
import { FilterFields, filtersOf, NO_FILTERS, NO_READING, ReadingFields, readingOf } from './options';
import { PickedFiles } from './picked-files';
import type { SourceProps } from './task';

const EMPTY = { name: '', format: '', prefix: '', delimiter: '', ...NO_READING, ...NO_FILTERS };

function checkFiles(files: File[]): void {
  if (files.length === 0) throw new Error('Choose at least one file.');
  if (files.length > MAX_IMPORT_FILES)
    throw new Error(`An import takes up to ${formatCount(MAX_IMPORT_FILES)} files. Put them in a zip file.`);
  const large = files.find(({ size }) => size > MAX_UPLOAD_BYTES);
  if (large) throw new Error(`${large.name} is larger than ${formatBytes(MAX_UPLOAD_BYTES)}. Compress it.`);
}

export function FilesForm({ onStarted }: SourceProps): ReactNode {
  const [values, bind] = useValues(EMPTY);
  const [files, setFiles] = useState<File[]>([]);
  const [sent, setSent] = useState(new Map<File, number>());
  // Trying other options sends nothing again.
  const uploads = useRef(new Map<File, string>());
  const sending = useRef<AbortController>(undefined);
  useEffect(() => () => sending.current?.abort(), []);
  const formats = useGet<CaptureFormats>('/captures/formats').data?.files ?? [];

  async function send(file: File, signal: AbortSignal): Promise<string> {
    const show = (share: number): void => setSent((now) => new Map(now).set(file, share));
    const options = { query: { name: file.name }, signal, onProgress: (share: number) => show(0.99 * share) };
    const id =
      uploads.current.get(file) ?? (await upload<CaptureUpload>('/captures/uploads', file, options)).id;
    uploads.current.set(file, id);
    show(1);
    return id;
  }

  async function startImport(): Promise<CaptureTask> {
    checkFiles(files);
    const request: FileImportRequest = {
      ...{ uploads: [], name: given(values.name), format: given(values.format), filters: filtersOf(values) },
      ...{
        prefix: values.prefix || undefined,
        delimiter: values.delimiter || undefined,
        ...readingOf(values),
      },
    };
    sending.current = new AbortController();
    const hasEarlier = files.some((file) => uploads.current.has(file));
    for (const file of files) request.uploads.push(await send(file, sending.current.signal));
    return api.post<CaptureTask>('/captures/file-imports', request).catch((error: ApiError) => {
      if (error.status !== 404 || !hasEarlier) throw error;
      // The platform has not kept them that long.
      uploads.current.clear();
      return startImport();
    });
  }

  const start = useAction(startImport, { onSuccess: onStarted, showsError: true, refreshes: false });
  const change = (chosen: File[]): void => {
    for (const [file, id] of uploads.current)
      if (!chosen.includes(file) && uploads.current.delete(file))
        api.delete(`/captures/uploads/${id}`).catch(() => {});
    setFiles(chosen);
    start.reset();
  };
  return (
    <div className="beside-help">
      <Card>
        <Form onSubmit={() => start.isPending || start.mutate()}>
          <PickedFiles files={files} sent={sent} isLocked={start.isPending} onChange={change} />
          <TextField label="Name" placeholder={files[0]?.name ?? "The first file's name"} {...bind('name')} />
          <FilterFields bind={bind} />
          <Folded title="Format, time zone and encoding">
            <Select
              label="Format"
              options={[
                { value: '', label: 'Recognise it' },
                ...formats.map(({ format, title }) => ({ value: format, label: `${format}: ${title}` })),
              ]}
              {...bind('format')}
            />
            <ReadingFields bind={bind} />
            <TextField label="Delimiter" hint="Of a table, where it is not detected" {...bind('delimiter')} />
            <TextField
              label="Log line prefix"
              className="mono"
              hint="PostgreSQL's log_line_prefix, where it is not detected"
              {...bind('prefix')}
            />
          </Folded>
          <Failed error={start.error?.name !== 'AbortError' && problemOf(start.error)} />
          <div className="row">
            <Button type="submit" variant="primary" busy={start.isPending}>
              Import
            </Button>
            {start.isPending && <Button onClick={() => sending.current?.abort()}>Cancel</Button>}
          </div>
        </Form>
      </Card>
      <LogHints />
    </div>
  );
}
