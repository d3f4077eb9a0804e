const BISECTIONS = 64;

/**
 * Whole parts of `total`, in proportion to `weights` as far as each gets at least 1 and at most `most`.
 * When there is not 1 for each, the heaviest get it. Ties go to the earlier.
 */
export function apportion(total: number, weights: number[], most = Infinity): number[] {
  const partsAt = (factor: number): number[] =>
    weights.map((weight) => Math.min(limit, Math.max(1, factor * weight)));
  const sum = (parts: number[]): number => parts.reduce((all, part) => all + part, 0);
  const limit = Math.max(most, Math.ceil(total / weights.length));
  let [parts, claims] = [weights.map(() => 0), weights];
  if (total > weights.length) {
    let [low, high] = [0, total / Math.min(...weights)];
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (low + high) / 2;
      if (sum(partsAt(middle)) > total) high = middle;
      else low = middle;
    }
    const exact = partsAt(low);
    parts = exact.map(Math.floor);
    claims = exact.map((part) => (part >= limit ? -1 : part % 1));
  }
  const byClaim = [...claims.keys()].sort((a, b) => (claims[b] as number) - (claims[a] as number));
  const raised = new Set(byClaim.slice(0, total - sum(parts)));
  return parts.map((part, index) => part + Number(raised.has(index)));
}
