// Live figures are counted from a batch's rows by the rule of the report's time line, so that the two agree.
import {
  type allocateColumns,
  type ErrorCount,
  OUTCOMES,
  packHistogram,
  type SampleBatch,
  type Second,
  Tally,
} from '@benchyard/contracts';

const ERROR = OUTCOMES.indexOf('error');
const MAX_ERROR_KINDS = 20;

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
  count(
    columns: ReturnType<typeof allocateColumns>,
    rowCount: number,
    warmupUs: number,
    { names, steps, errorCodes }: Pick<SampleBatch, 'names' | 'steps' | 'errorCodes'>,
  ): void {
    const { name, phase, outcome, start_us, transaction_us, wait_us, error_code } = columns;
    let closesAtUs = warmupUs + 1e6 * (this.#open + 1);
    for (let row = 0; row < rowCount; row++) {
      if (steps[name[row] as number] !== '') continue;
      const endUs = (start_us[row] as number) + (transaction_us[row] as number);
      for (; endUs >= closesAtUs; closesAtUs += 1e6) this.#close();
      if (phase[row] === 0 && this.#open >= 0) continue;
      if (outcome[row] === ERROR)
        this.#countError(
          names[name[row] as number] as string,
          errorCodes[error_code[row] as number] as string,
        );
      else this.#latencies.add((wait_us[row] as number) + (transaction_us[row] as number));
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
