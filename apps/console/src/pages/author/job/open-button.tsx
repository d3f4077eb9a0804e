import type { Decoding } from '@benchyard/contracts';
import { type ComponentProps, type ReactNode, useState } from 'react';
import { upload, useAction } from '../../../api';
import { Button, Code, Dialog, Failed, FileButton, formatBytes, Select } from '../../../ui';

const CODE_PAGES = [
  ['windows-1252', 'Western'],
  ['windows-1250', 'Central European'],
  ['windows-1251', 'Cyrillic'],
  ['windows-1253', 'Greek'],
  ['windows-1254', 'Turkish'],
  ['windows-1255', 'Hebrew'],
  ['windows-1256', 'Arabic'],
  ['windows-1257', 'Baltic'],
  ['windows-874', 'Thai'],
  ['shift_jis', 'Japanese'],
  ['gb18030', 'Simplified Chinese'],
  ['big5', 'Traditional Chinese'],
  ['euc-kr', 'Korean'],
  ['cp850', 'DOS'],
  ['macintosh', 'Mac'],
  ['utf-8', 'Damaged Unicode'],
].map(([value = '', title]) => ({ value, label: `${title} (${value})` }));

const SAMPLE_LINES = 8;

const sampleOf = (text: string): string =>
  text
    .split('\n')
    .filter((line) => /\P{ASCII}/u.test(line))
    .slice(0, SAMPLE_LINES)
    .map((line) => line.slice(0, 300))
    .join('\n');

type OpenProps = Omit<ComponentProps<typeof FileButton>, 'onPick'> & {
  maxBytes: number;
  onText(text: string, fileName: string): void;
};

/** Picks a text file. The server decodes it as a command would, and the user confirms a guessed code page. */
export function OpenButton({ maxBytes, onText, ...button }: OpenProps): ReactNode {
  const [guess, setGuess] = useState<{ file: File; text: string; encoding: string }>();
  const decode = useAction(
    async ({ file, encoding }: { file: File; encoding?: string }): Promise<Decoding> => {
      if (file.size > maxBytes)
        throw new Error(`${file.name} is larger than the limit of ${formatBytes(maxBytes)}.`);
      return file.size === 0 ? { text: '' } : upload('/decodings', file, { query: { encoding } });
    },
    {
      refreshes: false,
      onSuccess({ text, warning = '' }, { file, encoding = /read as ([\w-]+)/.exec(warning)?.[1] }) {
        if (encoding) setGuess({ file, text, encoding });
        else onText(text, file.name);
      },
    },
  );
  return (
    <>
      <FileButton {...button} busy={decode.isPending} onPick={(file) => decode.mutate({ file })} />
      {guess && (
        <Dialog
          title={`${guess.file.name} is not Unicode`}
          onClose={() => setGuess(undefined)}
          onSubmit={() => {
            onText(guess.text, guess.file.name);
            setGuess(undefined);
          }}
          actions={
            <Button type="submit" variant="primary" busy={decode.isPending}>
              Use this text
            </Button>
          }
        >
          <Select
            label="Code page"
            hint="Choose the one in which these lines read right."
            options={CODE_PAGES}
            value={guess.encoding}
            onChange={(encoding) => decode.mutate({ file: guess.file, encoding })}
          />
          <Code label="Lines of the file">{sampleOf(guess.text)}</Code>
          <Failed error={decode.error} />
        </Dialog>
      )}
    </>
  );
}
