// The seconds that no reader could tell from another that ends differently. They are drawn again.
// Each takes the `format`, the `rules`, the state at the `start`, the true `fills` with their `texts`,
// and the `arrivals`, as places in `texts`.
import { after, holding } from './expected.ts';
import { grows, opens } from './script.ts';

/** Every state in which these fills can end, in any order that their alerts allow. */
function* endings(format, state, fills, began = false) {
  if (fills.length === 0) yield state;
  for (const [at, fill] of fills.entries()) {
    const to = format.leadsTo(fill, state.position, began);
    if (to === undefined) continue;
    const begins = opens({ from: state.position, to });
    yield* endings(format, after(state, to), fills.toSpliced(at, 1), began || begins);
  }
}

export const AMBIGUOUS = {
  /** Two fills with one text look like one alert and its resend. */
  twins: ({ texts }) => new Set(texts).size < texts.length,

  /** A close with no side means what was held as the second began, so not a trade begun within it. */
  closeOfNewTrade: ({ format, fills }) =>
    !format.ordered &&
    fills.some(
      (fill, at) => format.leadsTo(fill, fill.from, fills.slice(0, at).some(opens)) !== fill.to,
    ),

  /**
   * Under `sides: long` a plain sell is an exit, so a script that it took short looks flat. Its close
   * then seems to be of the entry beside it.
   */
  closeOfBarredSide: ({ format, rules, start, fills }) =>
    Boolean(format.closeNamesNoSide) &&
    holding(start, rules) === 0 &&
    start.position !== 0 &&
    fills.some(({ to }) => to === 0) &&
    fills.some(({ to }) => to * start.position < 0),

  /** The same alerts, in another order, are as good a story, and it ends at another position or scale. */
  twoOrders({ format, rules, start, fills }) {
    if (format.ordered) return false;
    const told = (state) => `${state.position} ${holding(state, rules)}`;
    return new Set([...endings(format, start, fills)].map(told)).size > 1;
  },

  /** With no time, nothing says that an entry and an exit that state no position are of one second. */
  untimedExit: ({ format, fills, arrivals }) =>
    Boolean(format.untimed && format.goesByArrival) &&
    [...new Set(arrivals)].some((place, at) => place !== at) &&
    fills.some(({ to }) => to === 0),

  /** With no time, a copy that would close all of a newer entry is the strategy's next exit. */
  exitCopiedAfterEntry({ format, start, fills, arrivals }) {
    if (!format.untimed) return false;
    let { position } = start;
    let enteredAt = -1;
    return arrivals.some((place, at) => {
      const [fill, firstAt] = [fills[place], arrivals.indexOf(place)];
      const to = format.leadsTo(fill, position);
      if (firstAt < at) return to === 0 && enteredAt > firstAt;
      const next = format.statesPosition ? fill.to : (to ?? position);
      if (grows({ from: position, to: next })) enteredAt = at;
      position = next;
      return false;
    });
  },
};
