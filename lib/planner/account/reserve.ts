import type { AccountRecord } from '../../domain/account-record.ts';
import { max, type Decimal } from '../../domain/decimal.ts';
import type { Market } from '../../domain/market.ts';

/** Only ever raises: the figure that is there may belong to an order that is still in flight. */
export function withReservation(
  record: AccountRecord,
  market: Market,
  valueUsdt: Decimal,
  forVersion: number,
): AccountRecord {
  const before = record.reservations[market] ?? { valueUsdt, forVersion };
  const reservation = {
    valueUsdt: max(before.valueUsdt, valueUsdt),
    forVersion: Math.max(before.forVersion, forVersion),
  };
  return { ...record, reservations: { ...record.reservations, [market]: reservation } };
}
