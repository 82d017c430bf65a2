// An exit goes at market, so one that is meant to wait for a price must not go now.
import { fieldError, type Fields } from '../alert.ts';
import { isRepeated } from '../repeated-keys.ts';
import { positive } from './foreign.ts';
import { foldName } from './names.ts';

/** A price that a template leaves empty or fills with NaN asks for nothing. */
export function refuseWaitingExit(fields: Fields): void {
  const named = (name: string): [string, unknown] | undefined =>
    Object.entries(fields).find(([key]) => foldName(key) === name);
  const [typeKey = 'orderType', type] = named('ordertype') ?? [];
  const [priceKey = 'limitPrice', price] = named('limitprice') ?? [];
  if (/^\s*market\s*$/i.test(String(type))) return;
  const cure = 'to exit at a price, give the entry a "takeProfit" or "stopLoss"';
  if (isRepeated(price) || positive.safeParse(price).success) {
    throw fieldError(priceKey, `has no meaning with action close, which goes at market; ${cure}`);
  }
  if (isRepeated(type) || /limit|stop/i.test(String(type))) {
    throw fieldError(typeKey, `an exit goes at market; ${cure}`);
  }
}
