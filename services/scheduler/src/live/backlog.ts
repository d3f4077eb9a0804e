/** An event as it is sent. `number` grows with each, across all jobs. */
export interface Entry {
  number: number;
  name: 'second' | 'counters';
  json: string;
}

/** The latest entries, within a count and a size. */
export class Backlog {
  readonly #entries: Entry[] = [];
  #length = 0;

  constructor(
    readonly maxEntries: number,
    readonly maxLength: number,
  ) {}

  add(entry: Entry): void {
    this.#entries.push(entry);
    this.#length += entry.json.length;
    while (this.#entries.length > this.maxEntries || this.#length > this.maxLength)
      this.#length -= (this.#entries.shift() as Entry).json.length;
  }

  after(number: number): Entry[] {
    return this.#entries.slice(this.#entries.findLastIndex((entry) => entry.number <= number) + 1);
  }
}
