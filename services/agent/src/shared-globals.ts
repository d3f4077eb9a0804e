import type { Globals } from '@benchyard/bfscript';
import type { Bus } from '@benchyard/bus';
import { codecs, subjects } from '@benchyard/contracts';

/** However often users write, an agent tells the others no more often than this. */
const TELL_EVERY_MS = 50;
/** For agents that joined late or missed a message. */
const REPEAT_MS = 1000;

/** Keeps `globals` in step with the job's other agents. Returns the function that ends it. */
export function shareGlobals(bus: Bus, jobId: string, globals: Globals): () => void {
  const subject = subjects.globals(jobId);
  const stopListening = bus.listen(subject, codecs.globalWrites, ({ writes }) => globals.merge(writes));
  let timer: NodeJS.Timeout | undefined;
  let hasNews = false;
  const tell = (): void => {
    hasNews = false;
    clearTimeout(timer);
    if (!bus.nats.isClosed())
      bus.nats.publish(subject, codecs.globalWrites.encode({ writes: globals.writes }));
    timer = setTimeout(tell, REPEAT_MS);
  };
  globals.onWrite = () => {
    if (hasNews) return;
    hasNews = true;
    clearTimeout(timer);
    timer = setTimeout(tell, TELL_EVERY_MS);
  };
  return () => {
    globals.onWrite = () => {};
    if (hasNews) tell();
    clearTimeout(timer);
    stopListening();
  };
}
