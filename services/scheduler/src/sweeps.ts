import { type Bus, newId } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';

export const SWEEP_MS = 500;
/** For this long without an echo, the scheduler takes itself to have been deaf. */
const OUTAGE_MS = 1500;

/**
 * The clock by which silence is counted. Each tick goes through NATS, so it comes after every heartbeat that was waiting,
 * and not at all in an outage or a pause of this process. Returns the function that stops it.
 */
export function sweepWhileHearing({ nats }: Bus, sweep: () => void, afterOutage: () => void): () => void {
  const subject = subjects.echo(newId());
  let unheard = 0;
  const echoes = nats.subscribe(subject, {
    callback: () => {
      if (unheard * SWEEP_MS > OUTAGE_MS) afterOutage();
      else if (unheard > 0) sweep();
      unheard = 0;
    },
  });
  const timer = setInterval(() => {
    unheard++;
    if (!nats.isClosed()) nats.publish(subject);
  }, SWEEP_MS);
  return () => {
    clearInterval(timer);
    echoes.unsubscribe();
  };
}
