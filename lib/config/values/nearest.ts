/** No valid name is this long, and the cost of comparing grows with the length. */
const COMPARED_LENGTH = 40;

/** The candidate that `name` most resembles, or undefined when none is close. */
export function nearest(name: string, candidates: readonly string[]): string | undefined {
  const wanted = simplify(name);
  const [best] = candidates
    .map((candidate) => ({ candidate, edits: editDistance(wanted, simplify(candidate)) }))
    .filter(({ candidate, edits }) => {
      const abbreviated = wanted.length > 2 && simplify(candidate).includes(wanted);
      return abbreviated || edits <= Math.max(2, candidate.length / 3);
    })
    .sort((a, b) => a.edits - b.edits);
  return best?.candidate;
}

/** Stricter than `nearest`: whether `name` is `word` but for a slip of the fingers. */
export function isSlipOf(name: string, word: string): boolean {
  if (Math.abs(name.length - word.length) > 2) return false;
  const letters = (text: string): string => text.split('').sort().join('');
  return editDistance(name, word) <= (word.length < 6 ? 1 : 2) || letters(name) === letters(word);
}

function simplify(name: string): string {
  return name
    .slice(0, COMPARED_LENGTH)
    .toLowerCase()
    .replace(/[\s_-]/g, '');
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 0; row < from.length; row++) {
    const costs = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = (above[column] ?? 0) + (from[row] === to[column] ? 0 : 1);
      costs.push(Math.min(replace, (above[column + 1] ?? 0) + 1, (costs[column] ?? 0) + 1));
    }
    above = costs;
  }
  return above[to.length] ?? 0;
}
