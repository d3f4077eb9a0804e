import type { CaptureTask, LiveRequest } from '@benchyard/contracts';
import type { Import } from '../import/import.js';
import type { Library } from '../library/library.js';
import { storeImport } from '../library/store.js';

/** Puts what was read from a server in the library. */
export async function keep(
  work: Import,
  library: Library,
  { name, temporary = false }: Pick<LiveRequest, 'name' | 'temporary'>,
  about: { format: string; warnings: string[] },
): Promise<Pick<CaptureTask, 'captureId' | 'summary'>> {
  const { capture, summary } = await library.addWith({ name: name ?? about.format, temporary }, (id) =>
    storeImport(library.files, id, work, about),
  );
  return { captureId: capture.id, summary };
}
