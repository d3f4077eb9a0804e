export type SetAsideKind = 'samples' | 'counters' | 'events';

/** A message that ingest could not read or store. */
export interface SetAsideMessage {
  id: number;
  at: string;
  /** The stream that it came from. */
  kind: SetAsideKind;
  /** It ends in the id of the run or job. */
  subject: string;
  /** Its place in that stream. */
  sequence: number;
  bytes: number;
  reason: string;
}
