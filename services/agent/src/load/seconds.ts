// Live figures are counted from a batch's rows by the rule of the report's time line, so that the two agree.
import {
  type ErrorCount,
  OUTCOMES,
  packHistogram,
  type SampleBatch,
  type Second,
  Tally,
} from '@benchyard/contracts';
import { PLACES, ROW_LENGTH } from './packer.js';

const ERROR = OUTCOMES.indexOf('error');
const MAX_ERROR_KINDS = 20;

export type Labels = Pick<SampleBatch, 'names' | 'steps' | 'errorCodes'>;

export class SecondCounter {
  readonly #latencies = new Tally();
  readonly #errors = new Map<string, ErrorCount>();
  #open: number;

  constructor(
    first: number,
    readonly tell: (second: Omit<Second, 'partial'>) => void,
  ) {
    this.#open = first;
  }

  /** The rows are in the order in which they finished, and their starts count from that of the warm-up. */
  count(rows: Float64Array, rowCount: number, warmupUs: number, { names, steps, errorCodes }: Labels): void {
    const { name, phase, outcome, start_us, transaction_us, wait_us, error_code } = PLACES;
    let closesAtUs = warmupUs + 1e6 * (this.#open + 1);
    for (let at = 0; at < rowCount * ROW_LENGTH; at += ROW_LENGTH) {
      const entry = rows[at + name] as number;
      if (steps[entry] !== '') continue;
      const tookUs = rows[at + transaction_us] as number;
      for (const endUs = (rows[at + start_us] as number) + tookUs; endUs >= closesAtUs; closesAtUs += 1e6)
        this.#close();
      if (rows[at + phase] === 0 && this.#open >= 0) continue;
      if (rows[at + outcome] === ERROR)
        this.#countError(names[entry] as string, errorCodes[rows[at + error_code] as number] as string);
      else this.#latencies.add((rows[at + wait_us] as number) + tookUs);
    }
  }

  closeBefore(second: number): void {
    while (this.#open < second) this.#close();
  }

  #countError(transaction: string, code: string): void {
    const key = `${code} ${transaction}`;
    const known = this.#errors.get(key);
    if (known) known.count++;
    else this.#errors.set(key, { transaction, code, count: 1, message: '' });
  }

  #close(): void {
    const kinds = [...this.#errors.values()].sort((a, b) => b.count - a.count);
    this.#errors.clear();
    this.tell({
      number: this.#open++,
      latencyUs: packHistogram(this.#latencies.take()),
      errors: kinds.reduce((sum, { count }) => sum + count, 0),
      errorCounts: kinds.slice(0, MAX_ERROR_KINDS),
    });
  }
}
