import type { FileStore } from '@benchyard/bus';
import type { CaptureTask, FileImportRequest, WorkloadSummary } from '@benchyard/contracts';
import { Import } from '../import/import.js';
import { type Source, sourcesOfFile } from '../import/sources.js';
import type { ImportOptions } from '../importers/contract.js';
import { type Stored, storeImport } from '../library/store.js';

export interface FileImport {
  /** Of the capture to be. */
  id: string;
  files: { name: string; path: string }[];
  options: Omit<FileImportRequest, 'uploads' | 'name'>;
  scratchFolder: string;
}

const BYTES_BETWEEN_REPORTS = 2e6;

export async function importUploads(
  store: FileStore,
  { id, files, options, scratchFolder }: FileImport,
  report: (changed: Partial<CaptureTask>) => void,
): Promise<{ stored: Stored; summary: WorkloadSummary }> {
  let [readBytes, reportedBytes] = [0, 0];
  const counted = (source: Source): Source => {
    // Its head is read twice, and counts once.
    let furthest = 0;
    return {
      ...source,
      async *open(warn) {
        let position = 0;
        for await (const chunk of source.open(warn)) {
          position += chunk.length;
          readBytes += Math.max(0, position - furthest);
          furthest = Math.max(furthest, position);
          if (readBytes - reportedBytes >= BYTES_BETWEEN_REPORTS) {
            reportedBytes = readBytes;
            report({ readBytes });
          }
          yield chunk;
        }
      },
    };
  };
  const work = new Import(options as ImportOptions, scratchFolder);
  try {
    report({ phase: 'reading', readBytes });
    const sources: Source[][] = [];
    for (const { path, name } of files) sources.push(await sourcesOfFile(path, name));
    await work.read(sources.flat().map(counted));
    report({ phase: 'storing', readBytes });
    return await storeImport(store, id, work);
  } finally {
    work.close();
  }
}
