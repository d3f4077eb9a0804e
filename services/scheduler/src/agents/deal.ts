/**
 * Gives the share, from 0, that each of a run of items falls to, so that the shares end with exactly `sizes` and any
 * stretch of items is spread in about that proportion. Equal shares take items strictly in turn.
 */
export function dealInTurn(sizes: number[]): (item: number) => number {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const [most = 0] = sizes;
  const isEven = sizes.every((size, index) => size >= most - 1 && size <= (sizes[index - 1] ?? most));
  if (isEven) return (item) => item % sizes.length;

  // Steps of the golden ratio visit a circle evenly, and visit every place once if they share no factor with it.
  const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));
  let stride = Math.round(0.618034 * total);
  while (divisorOf(stride, total) !== 1) stride++;
  let end = 0;
  const ends = sizes.map((size) => {
    end += size;
    return end;
  });
  return (item) => {
    const product = item * stride;
    const place = Number.isSafeInteger(product)
      ? product % total
      : Number((BigInt(item) * BigInt(stride)) % BigInt(total));
    let [low, high] = [0, ends.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (place < (ends[middle] as number)) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}
