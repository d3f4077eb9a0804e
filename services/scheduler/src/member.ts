// An agent's process as the fleet knows it.
import type { Heartbeat } from '@benchyard/contracts';

/** A job or an errand that has agents. */
export interface Holder {
  isErrand: boolean;
  /** How long it lets an agent be silent. */
  silenceMs: number;
  onBeat(member: Member): void;
  onLost(member: Member): void;
}

export interface Member {
  /** Its latest, or only its id and name until it `isHeard`. */
  heartbeat: Heartbeat;
  isHeard: boolean;
  /** When it was last heard, or else first missed. */
  heardAtMs: number;
  /** Set once its process is known to have ended. */
  end?: 'shutdown' | 'died';
  holders: Set<Holder>;
  /** For how long it has said nothing while this scheduler could hear. */
  silentMs: number;
  /** It has missed heartbeats. An outage forgives its silence, but only a heartbeat shows that it lives. */
  isDoubtful: boolean;
}
