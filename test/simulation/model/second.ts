// The manual's rule for the fills of one second, which may come in any order.
const isGrowth = ({ from, to }) => to !== 0 && (from * to <= 0 || Math.abs(to) > Math.abs(from));

/** After each arrival: the position to hold, and whether the bot may open or add to get there. */
export function positionsAfter(start, arrivals) {
  let [held, hasOpened] = [start, false];
  return arrivals.map((fill, at) => {
    const seen = arrivals.slice(0, at + 1);
    const end = seen.reduce((total, { from, to }) => total + to - from, start);
    const last = seen.findLast(({ to }) => to === end) ?? fill;
    const { to } = last;
    hasOpened &&= held * to > 0;
    const isDue = !hasOpened || isGrowth({ from: held, to }) || (last === fill && isGrowth(fill));
    const opens = isDue && seen.some((it) => it.to * to > 0 && isGrowth(it));
    [held, hasOpened] = [to, hasOpened || opens];
    return { to, opens };
  });
}
