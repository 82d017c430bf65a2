// Holds what the venue has to what the strategy did. Each check gives what is wrong, if anything is.
import { after, FLAT, holding, isHolding } from './expected.ts';
import { grows, opens } from './script.ts';

export function createJudge(format, rules) {
  let state = FLAT;
  /** The states of this second, and while a loss is not mended, of every second since. */
  let passed = [];
  /** While a loss is not mended: the sizes that may be taken for the first of each trade. */
  let doubt;
  let fills = [];
  let trade = 0;

  const matches = (held, it) => isHolding(held, holding(it, rules), rules);
  const wasHeld = (held) =>
    held === 0 ||
    passed.some((it) =>
      [it.first, ...(doubt?.unseenTrade === it.trade ? doubt.firsts : [])].some((first) =>
        matches(held, { ...it, first }),
      ),
    );

  /** With no other alert in its second, a fill that states all that matters puts everything right. */
  function mends() {
    const [fill, ...others] = fills;
    const statesScale = rules.sizeFrom !== 'config' || opens(fill);
    return others.length === 0 && (fill.to === 0 || (grows(fill) && statesScale));
  }

  return {
    state: () => state,

    begin(drawn, lost) {
      fills = drawn;
      if (doubt === undefined) passed = [{ ...state, trade }];
      for (const fill of fills) {
        state = after(state, fill.to);
        if (opens(fill)) trade += 1;
        passed.push({ ...state, trade });
        if (fill === lost) doubt = { unseenTrade: opens(fill) ? trade : -1, firsts: [] };
        // If the fill that began a trade was never seen, the first stated position takes its place.
        if (doubt?.unseenTrade === trade) doubt.firsts.push(Math.abs(fill.to));
      }
      if (doubt !== undefined && lost === undefined && mends()) doubt.isMended = true;
    },

    /** Between arrivals the scale may not be known yet, but a size in the alert's own unit is. */
    midway(held) {
      const isChecked = format.statesPosition && rules.sizeFrom !== 'config';
      return isChecked && !wasHeld(held) ? `it holds ${held}, which no alert stated` : undefined;
    },

    end(held) {
      if (doubt?.isMended) doubt = undefined;
      const wanted = holding(state, rules);
      const wrong = `it holds ${held}, and should hold ${Math.round(wanted)}`;
      if (doubt === undefined) return matches(held, state) ? undefined : wrong;
      return wasHeld(held)
        ? undefined
        : `after a loss it holds ${held}, which the strategy never did`;
    },
  };
}
