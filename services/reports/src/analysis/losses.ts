import type { Finding, IterationReport, LossReport, RunFigures } from '@benchyard/contracts';
import { count, describeLoad, describeLoss, formatCount } from '@benchyard/text';
import { atMost, problem } from './finding.js';

const MAX_LOSSES = 5;

function lossFinding(iteration: IterationReport, loss: LossReport): Finding {
  const { agent, cause, firstUser, lastUser, fromSecond, missingTransactions } = loss;
  const noun = iteration.replay ? 'session' : 'user';
  const users =
    firstUser === lastUser
      ? `${noun} ${formatCount(firstUser)}`
      : `${noun}s ${formatCount(firstUser)} to ${formatCount(lastUser)}`;
  const from = fromSecond > 0 ? `from second ${formatCount(fromSecond)}` : 'altogether';
  const amount = missingTransactions ? `, about ${count(missingTransactions, 'transaction')}` : '';
  const lack =
    fromSecond > 0 && fromSecond >= iteration.seconds
      ? `The rows of its ${users} end with the iteration, at second ${formatCount(fromSecond)}.`
      : `The figures lack its ${users} ${from}${amount}.`;
  return problem(
    'agent-lost',
    `Iteration ${iteration.iteration}, with ${describeLoad(iteration)}, is incomplete. ${describeLoss(agent, cause)} ${lack}`,
  );
}

export function lossFindings({ iterations }: RunFigures): Finding[] {
  return atMost(
    MAX_LOSSES,
    iterations.flatMap((iteration) => iteration.losses.map((loss) => lossFinding(iteration, loss))),
    (rest) => `The JSON report lists ${count(rest, 'more lost agent')}, under "losses".`,
  );
}
