// What every importer's tests share.
import { InputError } from '@benchyard/text';
import { parseEvent, parseHeader } from '@benchyard/workload';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { importTraces, sourceOfText } from '../import/index.js';

/** `files` is a text, a Buffer or a source, or a list of them. Every line is read back as a replay would read it. */
export async function imported(files, options = {}) {
  const sources = [files]
    .flat()
    .map((file, index) => (file.open ? file : sourceOfText(`trace-${index + 1}`, file)));
  let text = '';
  const summary = await importTraces(sources, options, async (chunks) => {
    text = [...chunks].join('');
  });
  const [header, ...lines] = text.trimEnd().split('\n');
  const events = lines.map(parseEvent);
  const statements = events.filter(({ kind }) => kind === 'sql');
  return { summary, header: parseHeader(header), events, statements, text };
}

const damage = fc.array(
  fc.tuple(
    fc.constantFrom('cut', 'drop', 'repeat', 'insert', 'behead'),
    fc.nat(),
    fc.nat(200),
    fc.oneof(
      fc.string({ unit: 'binary', maxLength: 8 }),
      fc.constantFrom('\n', '"', "'", '<', '\t', '9'.repeat(30)),
    ),
  ),
  { minLength: 1, maxLength: 5 },
);

function damaged(sample, changes) {
  return changes.reduce((text, [kind, place, length, noise]) => {
    const at = place % (text.length + 1);
    const [before, after] = [text.slice(0, at), text.slice(at)];
    return {
      cut: before,
      behead: after,
      drop: before + after.slice(length),
      repeat: before + after.slice(0, length) + after,
      insert: before + noise + after,
    }[kind];
  }, sample);
}

/** `sample` is a sound trace with LF line ends. */
export function testLikeEveryImporter(format, sample, options = {}) {
  test(`${format} is recognised, and reads the same however it was saved`, async () => {
    const clean = await imported(sample, options);
    expect(clean.summary.format).toBe(format);
    const crlf = sample.replaceAll('\n', '\r\n');
    const wide = Buffer.from(`\uFEFF${crlf}`, 'utf16le');
    const bytes = [...Buffer.from(sample)].map((byte) => Buffer.from([byte]));
    const forms = [
      `\uFEFF${sample}`,
      crlf,
      wide,
      Buffer.from(wide).swap16(),
      { name: 'a', open: () => bytes },
    ];
    for (const form of forms) expect((await imported(form, options)).text).toBe(clean.text);
  });

  test(`damaged ${format} gives a sound workload or a clear error`, async () => {
    await fc.assert(
      fc.asyncProperty(damage, async (changes) => {
        const result = await imported(damaged(sample, changes), { ...options, format }).catch(
          (error) => error,
        );
        if (result instanceof Error) expect(result, result.stack).toBeInstanceOf(InputError);
        else expect(result.statements.length).toBe(result.summary.statements);
      }),
      { seed: 6, numRuns: Number(process.env.FUZZ_RUNS ?? 80) },
    );
  });
}
