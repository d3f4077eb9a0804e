import { existsSync } from 'node:fs';
import { availableParallelism, release, totalmem } from 'node:os';
import { join } from 'node:path';
import { BENCHYARD_VERSION } from '@benchyard/contracts';
import { count, InputError, inert, messageOf } from '@benchyard/text';
import { readTls } from '@benchyard/text/certificates';
import { maskerOf, secretsOf } from '@benchyard/text/masking';
import { withOutputFile } from '@benchyard/text/output-file';
import { BUNDLE_FORMAT_VERSION, packBundle, readLogEnd } from '../doctor/bundle.js';
import { AREAS, Exam, type Finding, type Level } from '../doctor/exam.js';
import { examineInstallation, type Kind } from '../doctor/installation.js';
import { readPage } from '../doctor/page.js';
import { EXIT } from '../exit.js';
import { folderOf } from '../platform/data-folder.js';
import type { PlatformFlags } from '../platform/join.js';
import { stdoutColors as colors, print, printJson, warn } from '../terminal/output.js';
import { overruled } from './connection-flags.js';

type Flags = PlatformFlags & {
  json?: boolean;
  bundle?: string;
  log?: string[];
  metrics?: string[];
  spoolDir?: string;
};

const KINDS: Record<Kind, string> = {
  embedded: 'the embedded platform',
  client: 'a client of a platform',
  service: 'a service host',
  agent: "an agent's host",
};

const MARKS: Record<Level, string> = {
  ok: colors.green('ok     '),
  note: colors.dim('note   '),
  warning: colors.yellow('warning'),
  problem: colors.red('PROBLEM'),
};

function formatFindings(kind: Kind, findings: Finding[]): string {
  const sections = AREAS.flatMap((area) => {
    const lines = findings
      .filter((finding) => finding.area === area)
      .map(
        ({ level, text, remedy }) =>
          `  ${MARKS[level]}  ${inert(text)}${remedy ? `\n           ${inert(remedy)}` : ''}`,
      );
    return lines.length > 0 ? [[colors.bold(area), ...lines].join('\n')] : [];
  });
  const tally = (level: Level): string =>
    count(findings.filter((finding) => finding.level === level).length, level);
  return [
    `Benchyard ${BENCHYARD_VERSION}, as ${KINDS[kind]}`,
    ...sections,
    `${tally('problem')}, ${tally('warning')}.`,
  ].join('\n\n');
}

async function gatherLogs(exam: Exam, flags: Flags): Promise<void> {
  const ofHost = join(folderOf(flags), 'host.log');
  if (existsSync(ofHost)) exam.evidence['logs/host.log'] = await readLogEnd(ofHost).catch(messageOf);
  for (const [index, path] of (flags.log ?? []).entries())
    exam.evidence[`logs/${index + 1}.log`] = await readLogEnd(path).catch((error) => {
      throw new InputError(`Cannot read the log ${path} (${messageOf(error)}).`);
    });
}

function gatherMetrics(exam: Exam, urls: string[]): Promise<unknown> {
  const gather = async (url: string, number: number): Promise<void> => {
    const { ca } = readTls('BENCHYARD', process.env);
    const { status, text } = await readPage(new URL('/metrics', url).href, { ca });
    if (status !== 200) throw new Error(`it answers with status ${status}`);
    exam.evidence[`metrics/${number}.txt`] = text;
  };
  const remedy = 'Give --metrics the address of a running "benchyard serve", such as http://localhost:7481.';
  return Promise.all(
    urls.map((url, index) =>
      exam.attempt('services', `Reading ${url}`, remedy, () => gather(url, index + 1)),
    ),
  );
}

export async function doctor(flags: Flags): Promise<void> {
  if (!flags.bundle && (flags.log || flags.metrics))
    throw new InputError('--log and --metrics add to a bundle: give --bundle FILE too.');
  const exam = new Exam();
  if (flags.bundle) await gatherLogs(exam, flags);
  const [kind] = await Promise.all([
    examineInstallation(exam, flags),
    gatherMetrics(exam, flags.metrics ?? []),
  ]);

  const mask = maskerOf([...[process.env, overruled].flatMap(secretsOf), ...exam.secrets]);
  const findings = AREAS.flatMap((area) => exam.findings.filter((finding) => finding.area === area)).map(
    ({ text, remedy, ...rest }) => ({ ...rest, text: mask(text), remedy: remedy && mask(remedy) }),
  );
  const passed = findings.every(({ level }) => level !== 'problem');
  const report = { kind, version: BENCHYARD_VERSION, passed, findings };
  if (!flags.json) print(formatFindings(kind, findings));
  if (flags.bundle) {
    const system = `${process.platform} ${release()} ${process.arch}`;
    const machine = { node: process.version, system, cores: availableParallelism(), memoryBytes: totalmem() };
    const evidence = {
      'doctor.json': { benchyardBundle: BUNDLE_FORMAT_VERSION, madeAt: new Date().toISOString(), ...report },
      'versions.json': { benchyard: BENCHYARD_VERSION, ...machine, ...exam.versions },
      ...exam.evidence,
    };
    await withOutputFile(flags.bundle, (write) => write([packBundle(evidence, mask)]));
    warn(`Wrote ${flags.bundle}, a zip of text files with secrets masked. Read it before you send it.`);
  }
  if (flags.json) printJson(report);
  process.exitCode = passed ? EXIT.done : EXIT.checkFailed;
}
