// CoinTR's balance, positions and settings, and what they mean in our terms.
import * as z from 'zod';
import type { Market } from '../../domain/market.ts';
import type { LeverageSetting, Position, Wallet } from '../../domain/readings.ts';
import { unreadable } from '../rest/failure.ts';
import {
  blankable,
  oneOrMany,
  readWire,
  wireAccountId,
  wireContracts,
  wireDecimal,
  wireId,
  wirePositive,
  wirePositiveOrNone,
} from '../rest/wire.ts';
import { anyCase, oneOf, parsed, wireWord, type Answer } from './wire.ts';

const marginModeSchema = oneOf('isolated', 'cross');

export const accountConfigSchema = anyCase({ posmode: oneOf('net_mode', 'long_short_mode') });

const currencySchema = anyCase({ ccy: wireWord });
const balanceSchema = anyCase({
  acctid: wireAccountId,
  totaleq: wireDecimal,
  freebal: wireDecimal,
});

/** A missing row is not a balance of 0, which would read as the loss of everything. */
export function toWallet(answer: Answer): Wallet {
  const { what } = answer;
  const usdt = parsed(z.array(z.unknown()), answer).find(
    (row) => readWire(currencySchema, row, what).ccy === 'usdt',
  );
  if (usdt === undefined) {
    throw unreadable(`${what}: no USDT balance. Transfer USDT to the futures account.`);
  }
  const { acctid, totaleq, freebal } = readWire(balanceSchema, usdt, what);
  return { equityUsdt: totaleq, availableUsdt: freebal, accountId: acctid };
}

export const positionSchema = anyCase({
  posid: wireId,
  posside: blankable(wireWord),
  possz: wireContracts,
  avgpx: wirePositiveOrNone,
  liqpx: wirePositiveOrNone,
  lever: wirePositiveOrNone,
  mgnmode: blankable(marginModeSchema),
  cashbal: blankable(wireDecimal),
});

export type PositionRow = z.infer<typeof positionSchema>;

export function toPosition(market: Market, row: PositionRow): Position {
  const { posside: side, possz: size } = row;
  if (side !== 'short' && (side !== 'long' || size.lt(0))) {
    throw unreadable(`CoinTR gives no clear side for the ${market} position`);
  }
  if (!row.avgpx) throw unreadable(`CoinTR gives no entry price for the ${market} position`);
  return {
    market,
    side,
    contracts: size.abs(),
    entryPrice: row.avgpx,
    liquidationPrice: row.liqpx,
    // In cross margin this figure is the cash of all cross positions together.
    marginUsdt: row.mgnmode === 'isolated' ? row.cashbal : undefined,
    marginMode: row.mgnmode,
    leverage: row.lever,
  };
}

export const leverageSchema: z.ZodType<LeverageSetting> = oneOrMany(z.unknown())
  .pipe(z.tuple([anyCase({ lever: wirePositive, mgnmode: marginModeSchema })]))
  .transform(([row]) => ({ leverage: row.lever, marginMode: row.mgnmode }));
