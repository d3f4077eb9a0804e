// Findings on what went wrong, and on what the figures cannot be trusted for.
import type { Finding, IterationReport, RunFigures } from '@benchyard/contracts';
import { count, describeLoad, formatCount, formatMs, formatShare, shorten } from '@benchyard/text';
import { errorsOf } from './errors.js';
import { atMost, fact, problem, warning } from './finding.js';
import { lossFindings } from './losses.js';
import { unsteadinessOf } from './steadiness.js';

const MAX_OF_A_KIND = 5;
const MAX_QUOTED = 200;

const quoted = (message: string): string => shorten(message, MAX_QUOTED).replace(/\.$/, '');

export function statusFindings({ status, message, iterations }: RunFigures): Finding[] {
  const lost = iterations.reduce((sum, iteration) => sum + iteration.lost, 0);
  const why = message ?? (lost > 0 ? `${count(lost, 'transaction')} did not reach ClickHouse.` : '');
  const said = {
    completed: [],
    running: [warning('status', 'The run is still going, and these are its figures so far.')],
    stopped: [warning('status', 'The run was stopped. The figures cover what ran.')],
    incomplete: [problem('status', `The run is incomplete. ${why}`.trim())],
    failed: [problem('status', `The run failed. ${why}`.trim())],
  };
  return said[status];
}

function thresholds({ thresholds: all }: RunFigures): Finding[] {
  const failed = all.filter(({ passed }) => !passed);
  if (all.length > 0 && failed.length === 0)
    return [
      fact(
        'threshold',
        all.length === 1
          ? `The threshold ${all[0]?.condition} holds: ${all[0]?.detail}.`
          : `All ${all.length} thresholds hold.`,
      ),
    ];
  return failed.map(({ condition, detail }) =>
    problem('threshold', `The threshold ${condition} failed: ${detail}.`),
  );
}

function limits({ iterations }: RunFigures): Finding[] {
  const spoiled = iterations.filter(({ test, errors }) => test && errors > 0).map(({ test }) => test);
  if (spoiled.length > 0)
    return [
      problem('limit', `Errors leave the ${spoiled.join(' and the ')} test without an overall figure.`),
    ];
  if (iterations.every((iteration) => iteration.limits.length === 0)) return [];
  const misses = iterations.flatMap((iteration) =>
    iteration.limits
      .filter(({ met }) => !met)
      .map(({ transaction, p90Ms = 0, limitMs }) => {
        const why =
          p90Ms > limitMs
            ? `${formatMs(p90Ms)} ms, against ${formatCount(limitMs)}`
            : 'over a tenth did not succeed';
        return `${transaction} with ${describeLoad(iteration)} (${why})`;
      }),
  );
  return [
    misses.length === 0
      ? fact('limit', "Every transaction's 90th percentile is within the benchmark's limit.")
      : problem('limit', `The benchmark's limit on the 90th percentile is missed by ${misses.join('; ')}.`),
  ];
}

function errors({ iterations }: RunFigures): Finding[] {
  const [commonest] = errorsOf(iterations);
  // A replay's errors are told beside the capture's.
  if (!commonest || iterations.some(({ replay }) => replay)) return [];
  const total = (figure: 'errors' | 'transactions' | 'unknownCommits'): number =>
    iterations.reduce((sum, iteration) => sum + iteration[figure], 0);
  const share = formatShare(total('errors') / (total('errors') + total('transactions')));
  const doubt =
    total('unknownCommits') > 0 ? ` ${formatCount(total('unknownCommits'))} of them may have committed.` : '';
  const { transaction, code, message, count: times } = commonest;
  return [
    problem(
      'errors',
      `${count(total('errors'), 'transaction')} failed, ${share} of all.${doubt} ${formatCount(times)} had the code ${code} in ${transaction}${message && `: ${quoted(message)}`}.`,
    ),
  ];
}

function outages(iteration: IterationReport): Finding[] {
  return iteration.outages.map(({ name, second, seconds, recovered, connectionsLost, reason }) => {
    const length = `${recovered ? '' : 'at least '}${seconds.toFixed(seconds < 0.1 ? 3 : 1)} s`;
    const start =
      second < 0 ? `${(-second).toFixed(1)} s before the measuring` : `second ${second.toFixed(1)}`;
    return problem(
      'outage',
      `Outage of ${name} with ${describeLoad(iteration)}: ${length}, from ${start}. ${count(connectionsLost, 'connection')} lost${recovered ? '' : ', and it did not come back'}.${reason && ` ${quoted(reason)}.`}`,
    );
  });
}

function drops({ iterations }: RunFigures): Finding[] {
  return iterations
    .filter(({ dropped }) => dropped > 0)
    .slice(0, 1)
    .map((behind) =>
      warning(
        'dropped',
        `With ${describeLoad(behind)}, the load fell behind its plan and dropped ${count(behind.dropped, 'start')}. They have no latency, so the true times are worse. The database is too slow for it, or the users or agents too few.`,
      ),
    );
}

function unsteadiness(iteration: IterationReport): Finding[] {
  // Rows that are missing would look like a fall in throughput.
  const how = iteration.lost === 0 && unsteadinessOf(iteration);
  return how
    ? [
        warning(
          'unsteady',
          `With ${describeLoad(iteration)}, the iteration was not steady: ${how}. Its figures depend on how long it ran.`,
        ),
      ]
    : [];
}

export function troubleFindings(run: RunFigures): Finding[] {
  return [
    ...lossFindings(run),
    ...thresholds(run),
    ...limits(run),
    ...errors(run),
    ...atMost(
      MAX_OF_A_KIND,
      run.iterations.flatMap(outages),
      (rest) => `The table of outages has ${formatCount(rest)} more.`,
    ),
    ...drops(run),
    ...atMost(
      MAX_OF_A_KIND,
      run.iterations.flatMap(unsteadiness),
      (rest) => `The same goes for ${count(rest, 'more iteration')}.`,
    ),
  ];
}
