// A Pine-like strategy. A fill is `{ from, to }`: its position before and after, in signed contracts.
const STEP = 10;
const MOST = 900;

/**
 * What a script does. `side` is 1 for one that never shorts and -1 for one that never goes long.
 * With a `lot`, every entry is that many contracts.
 */
export const ANY_SCRIPT = { pyramids: true, exitsInParts: true, side: undefined, lot: undefined };

/** Few sizes, so that a strategy often comes back to one that it has held. */
const drawSize = (random) =>
  random.chance(0.5) ? random.pick([100, 200, 300]) : random.int(10, 45) * STEP;

/** One order of the script, as the positions that its fills leave. */
function drawMove(random, position, { pyramids, exitsInParts, side, lot }) {
  const [sign, held] = [Math.sign(position), Math.abs(position)];
  const size = lot ?? drawSize(random);
  if (sign === 0) return [size * (side ?? random.pick([1, -1]))];
  const moves = [[0], [0, sign * size]];
  if (side === undefined) moves.push([-sign * size], [0, -sign * size]);
  if (pyramids && held + size <= MOST) moves.push(...Array(2).fill([position + sign * size]));
  if (exitsInParts && held >= 10 * STEP) {
    const rest = STEP * Math.round((held * random.pick([0.3, 0.5, 0.5, 0.75])) / STEP);
    moves.push(...Array(2).fill([sign * rest]));
  }
  return random.pick(moves);
}

/** The fills of the next second in which the strategy trades, in their true order. */
export function drawSecond(random, position, habits = ANY_SCRIPT) {
  const fills = [];
  for (let moves = random.pick([1, 1, 1, 2, 2, 3]); moves > 0; moves--) {
    for (const to of drawMove(random, fills.at(-1)?.to ?? position, habits)) {
      fills.push({ from: fills.at(-1)?.to ?? position, to });
    }
  }
  return fills;
}

/** Whether the fill leaves flat or reverses, and so begins a trade. */
export const opens = ({ from, to }) => to !== 0 && Math.sign(to) !== Math.sign(from);

export const grows = (fill) => opens(fill) || Math.abs(fill.to) > Math.abs(fill.from);
