// What the account should hold. A `state` is the strategy's `position`, and the `first` size of its trade.
import { opens } from './script.ts';

export const FLAT = { position: 0, first: undefined };

export function after(state, to) {
  const begins = opens({ from: state.position, to });
  return { position: to, first: begins ? Math.abs(to) : state.first };
}

/** In contracts. `rules` are the strategy's `sides` and `sizeFrom`, and its size as `contracts`. */
export function holding({ position, first }, { sides, sizeFrom, contracts }) {
  const barred = sides === (position > 0 ? 'short' : 'long');
  if (position === 0 || barred) return 0;
  return sizeFrom === 'config' ? (position * contracts) / first : position;
}

/** A scaled size is rounded to the venue's step, and a value in USDT is sized at the bid or the ask. */
export function isHolding(held, wanted, { sizeFrom }) {
  const slack = sizeFrom === 'config' && wanted !== 0 ? 2 + 0.002 * Math.abs(wanted) : 0;
  return Math.abs(held - wanted) <= slack;
}
