import { saveFile } from '../api/files';
import { toast } from './toasts';

/** A page on plain HTTP has no clipboard, so there the content is saved under `fileName`. */
export async function copy(content: string | Blob, fileName = 'benchyard.txt'): Promise<void> {
  try {
    if (typeof content === 'string') await navigator.clipboard.writeText(content);
    else await navigator.clipboard.write([new ClipboardItem({ [content.type]: content })]);
    toast('Copied.');
  } catch {
    saveFile(fileName, content);
    toast('The browser does not allow copying here, so it was saved as a file.', 'fact');
  }
}
