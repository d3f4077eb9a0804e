import type { Difference, Finding, RunComparison, RunReport, Verdict } from '@benchyard/contracts';
import { count, describeLoad, formatShare, shorten } from '@benchyard/text';
import { fact, problem, warning } from '../analysis/finding.js';
import { loadsOf, namesOf, type Pair, shortfallOf, some } from './matching.js';
import { ALL_LOADS, describeDifference, fromDifference, wasJudged } from './words.js';

/** Below this, seconds are too few to show how slowly the noise moves. */
const SHORT_SECONDS = 30;
const DOUBTFUL_LOSS = 0.1;
const MAX_VALUE_LENGTH = 60;
const CAVEATS = ['threshold', 'unsteady', 'saturated', 'outage', 'dropped'];

const sizeOf = ({ base, value }: Difference): number => Math.abs(Math.log(value / base));

/** Of the widest scope that there is. Throughput goes first, because the others follow from it in a closed loop. */
function mostTelling(differences: Difference[]): Difference | undefined {
  const rankOf = ({ load, transaction, figure, verdict }: Difference): number =>
    figure === 'goal'
      ? -1
      : 4 * Number(transaction !== null) +
        2 * Number(load !== ALL_LOADS) +
        Number(figure !== 'tps' && !(figure === 'errorShare' && verdict !== 'not distinguishable'));
  return differences.toSorted((a, b) => rankOf(a) - rankOf(b) || sizeOf(b) - sizeOf(a))[0];
}

function verdictFindings(
  { runId, verdict, differences }: Omit<RunComparison, 'findings'>,
  base: RunReport,
  tolerance: number,
): Finding[] {
  const judged = differences.filter(wasJudged);
  const having = (own: Verdict): Difference[] =>
    differences.filter((difference) => difference.verdict === own);
  const told = (own: Verdict): string =>
    `in ${having(own).length} of ${count(judged.length, 'figure')}. ${describeDifference(mostTelling(having(own)) as Difference)}`;
  if (verdict === 'better')
    return [fact('verdict', `Run ${runId} is better than ${base.id} ${told('better')}`)];
  if (verdict === 'worse')
    return [
      ...(having('worse').length > 0
        ? [problem('verdict', `Run ${runId} is worse than ${base.id} ${told('worse')}`)]
        : []),
      ...(having('better').length > 0 ? [fact('verdict', `Run ${runId} is better ${told('better')}`)] : []),
    ];
  const largest = mostTelling(judged.length > 0 ? judged : differences);
  const why =
    judged.length > 0
      ? `no change is both beyond the noise and at least ${formatShare(tolerance)}`
      : 'loads of under 2 s are too short to tell a change from noise';
  return [
    fact(
      'verdict',
      `Run ${runId} is not distinguishable from ${base.id}: ${why}. ${largest ? describeDifference(largest) : ''}`.trim(),
    ),
  ];
}

/** "Not distinguishable" is easily read as "the same". */
function doubts(
  { runId, verdict, differences }: Omit<RunComparison, 'findings'>,
  tolerance: number,
): Finding[] {
  const { low = null } =
    mostTelling(differences.filter((own) => own.figure === 'tps' && own.transaction === null)) ?? {};
  return verdict === 'not distinguishable' && low !== null && -low > Math.max(2 * tolerance, DOUBTFUL_LOSS)
    ? [
        warning(
          'inconclusive',
          `The runs are too short or too noisy to rule out that run ${runId} has ${formatShare(Number((-low).toFixed(2)))} less throughput.`,
        ),
      ]
    : [];
}

function queryFindings({ differences }: Omit<RunComparison, 'findings'>): Finding[] {
  if (!differences.some(({ figure }) => figure === 'queryMs')) return [];
  const [largest] = differences
    .filter(({ figure }) => figure === 'meanMs')
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  return largest?.verdict === 'not distinguishable'
    ? [fact('query', `${describeDifference(largest)} That is the largest change of one query.`)]
    : [];
}

function settingFindings({ runId, settings, differences }: Omit<RunComparison, 'findings'>): Finding[] {
  const shown = (value: string | null): string =>
    value === null ? 'absent' : shorten(value, MAX_VALUE_LENGTH) || 'empty';
  const listed = (label: string, own: typeof settings): Finding[] =>
    own.length > 0
      ? [
          fact(
            'settings',
            `${label}: ${some(own.map((change) => `${change.name} from ${fromDifference(change).map(shown).join(' to ')}`))}.`,
          ),
        ]
      : [];
  const changed = differences.filter(({ verdict }) => verdict !== 'not distinguishable');
  const mayBeChance =
    changed.length > 0 && changed.every((own) => own.figure !== 'errorShare' && sizeOf(own) < Math.LN2);
  if (mayBeChance && settings.every(({ name }) => name === 'seed'))
    return [
      warning(
        'caveat',
        `No recorded setting of run ${runId} differs. If nothing else was changed either, this is how much the server varies from run to run: measure longer, or raise the tolerance.`,
      ),
    ];
  const isServer = ({ of }: { of: string }): boolean => of.startsWith('node');
  return [
    ...listed(`Changed on the server of run ${runId}`, settings.filter(isServer)),
    ...listed(
      `Changed in the test of run ${runId}`,
      settings.filter((change) => !isServer(change)),
    ),
  ];
}

function caveats(base: RunReport, other: RunReport, pairs: Pair[]): Finding[] {
  const shared = new Set(pairs.map(([iteration]) => describeLoad(iteration)));
  const loadsAlone = [base, other]
    .flatMap((run) => [...loadsOf(run).keys()])
    .filter((load) => !shared.has(load));
  const [names, otherNames] = [0, 1].map(
    (side) => new Set(namesOf(pairs.map((pair) => pair[side] as Pair[0]))),
  ) as [Set<string>, Set<string>];
  const namesAlone = [...names, ...otherNames].filter((name) => !names.has(name) || !otherNames.has(name));
  // A standard test's timed parts are the ones that can be made longer.
  const timed = pairs.flat().filter(({ test, background }) => !test || background);
  const shortest = Math.min(...(timed.length > 0 ? timed : pairs.flat()).map(({ seconds }) => seconds));
  const texts = [
    base.id === other.id && 'The run is compared with itself.',
    loadsAlone.length > 0 &&
      !base.goal &&
      other.status === 'completed' &&
      `Left out, because only one of the runs completed them: ${some(loadsAlone)}.`,
    namesAlone.length > 0 &&
      `Only one of the runs has ${some(namesAlone)}, so their totals are not of the same work.`,
    base.scale !== other.scale && `The data differs: scale ${base.scale} against ${other.scale}.`,
    shortest < SHORT_SECONDS &&
      `Loads of ${Number(shortest.toPrecision(2))} s cannot show noise that lasts longer. For a verdict to rely on, measure ${SHORT_SECONDS} s or more.`,
  ];
  const ofRuns = [...new Set([base, other])].flatMap(({ id, findings }) =>
    CAVEATS.flatMap(
      (kind) => findings.find((finding) => finding.kind === kind && finding.level !== 'fact') ?? [],
    ).map(({ kind, text }) => warning(kind, `Run ${id}: ${text}`)),
  );
  return [...texts.flatMap((text) => (text ? [warning('caveat', text)] : [])), ...ofRuns];
}

export function comparisonFindings(
  comparison: Omit<RunComparison, 'findings'>,
  [base, other]: [RunReport, RunReport],
  pairs: Pair[],
  tolerance: number,
): Finding[] {
  const shortfall = shortfallOf(base, other);
  return [
    ...(shortfall ? [problem('unfinished', shortfall)] : []),
    ...verdictFindings(comparison, base, tolerance),
    ...doubts(comparison, tolerance),
    ...queryFindings(comparison),
    ...(base.goal && other.goal
      ? [base, other].map(({ id, goal }) => fact('goal', `Run ${id}: ${goal?.answer}`))
      : []),
    ...settingFindings(comparison),
    ...caveats(base, other, pairs),
  ];
}
