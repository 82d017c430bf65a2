// The manual's rule for the fills of one second, which may come in any order.
const isGrowth = ({ from, to }) => to !== 0 && (from * to <= 0 || Math.abs(to) > Math.abs(from));

/** After each arrival: the position to hold, and whether the bot may open or add to get there. */
export function positionsAfter(start, arrivals) {
  let held = start;
  return arrivals.map((fill, at) => {
    const seen = arrivals.slice(0, at + 1);
    const end = seen.reduce((total, { from, to }) => total + to - from, start);
    const { to } = seen.findLast((it) => it.to === end) ?? fill;
    const growsEnd = (it) => it.to * to > 0 && isGrowth(it);
    const opens = seen.some(growsEnd) && (growsEnd(fill) || isGrowth({ from: held, to }));
    held = to;
    return { to, opens };
  });
}
