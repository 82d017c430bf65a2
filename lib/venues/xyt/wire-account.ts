// Orders are placed in lots (`quantity`), but every `volume` is in the base coin.
import * as z from 'zod';
import { sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Instrument } from '../../domain/market.ts';
import { contracts, type Contracts } from '../../domain/quantity.ts';
import type { Fill, Order, Position, Wallet } from '../../domain/readings.ts';
import {
  blankable,
  wireAccountId,
  wireDecimal,
  wireId,
  wirePositive,
  wirePositiveOrNone,
  wireTimeMs,
} from '../rest/wire.ts';

const directionSchema = z
  .enum(['BUY', 'SELL'])
  .transform((side) => (side === 'BUY' ? 'buy' : 'sell'));
const effectSchema = z.enum(['ENTRY', 'EXIT']);
const volumeSchema = wireDecimal.refine((volume) => volume.gte(0), 'expected 0 or more');

/** The same field comes as epoch milliseconds or as text, such as 2020-09-29T05:53:58.000+0000. */
const dateMsSchema = z.union([
  wireTimeMs,
  z
    .string()
    .transform((text) => text.replace(/([+-]\d\d)(\d\d)$/, '$1:$2'))
    .pipe(z.iso.datetime({ offset: true }))
    .transform((text) => Date.parse(text)),
]);

function lots(volume: Decimal, instrument: Instrument): Contracts {
  return contracts(volume.div(instrument.coinsPerContract));
}

export const walletSchema = z
  .object({
    availableBalance: wireDecimal,
    orderBalance: blankable(wireDecimal),
    positionBalance: blankable(wireDecimal),
    profit: blankable(wireDecimal),
  })
  .transform(
    ({ availableBalance, orderBalance = ZERO, positionBalance = ZERO, profit = ZERO }): Wallet => ({
      equityUsdt: sum([availableBalance, orderBalance, positionBalance, profit]),
      availableUsdt: availableBalance,
    }),
  );

export const marginBoardsSchema = z.array(
  z.object({ board: z.string() }).transform(({ board }) => board),
);

/** The rest of the reply is personal data, and stays unread. */
export const memberIdSchema = z.object({ id: wireAccountId }).transform(({ id }) => id);

export const positionSchema = z.object({
  id: wireId,
  symbol: wireId,
  side: directionSchema,
  volume: volumeSchema,
  price: wirePositive,
  margin: blankable(wireDecimal),
  multiplier: wirePositiveOrNone,
});

export function toPosition(row: z.infer<typeof positionSchema>, instrument: Instrument): Position {
  return {
    id: row.id,
    market: instrument.market,
    side: row.side === 'buy' ? 'long' : 'short',
    contracts: lots(row.volume, instrument),
    entryPrice: row.price,
    marginUsdt: row.margin,
    leverage: row.multiplier,
  };
}

export const orderSchema = z.object({
  id: wireId,
  symbol: wireId,
  side: directionSchema,
  positionSide: effectSchema,
  quantity: volumeSchema,
  dealVolume: blankable(volumeSchema),
  dealPrice: wirePositiveOrNone,
  createdDate: dateMsSchema,
});

export function toOrder(row: z.infer<typeof orderSchema>, instrument: Instrument): Order {
  return {
    id: row.id,
    market: instrument.market,
    direction: row.side,
    reduceOnly: row.positionSide === 'EXIT',
    contracts: contracts(row.quantity),
    filled: lots(row.dealVolume ?? ZERO, instrument),
    averagePrice: row.dealPrice,
    open: true,
    createdAtMs: row.createdDate,
  };
}

export const dealSchema = z.object({
  id: wireId,
  symbol: wireId,
  contractOrderId: wireId,
  side: directionSchema,
  positionSide: effectSchema,
  volume: wirePositive,
  price: wirePositive,
  fee: blankable(wireDecimal),
  feeRate: blankable(wireDecimal),
  createdDate: dateMsSchema,
});
export type Deal = z.infer<typeof dealSchema>;

export function toFill(row: Deal, instrument: Instrument): Fill {
  // A missing fee is estimated, so that the day's loss errs on the high side.
  const feeRate = row.feeRate ?? instrument.takerFeeRate ?? ZERO;
  return {
    id: row.id,
    orderId: row.contractOrderId,
    direction: row.side,
    side: (row.side === 'buy') === (row.positionSide === 'ENTRY') ? 'long' : 'short',
    contracts: lots(row.volume, instrument),
    price: row.price,
    feeUsdt: row.fee ?? row.volume.times(row.price).times(feeRate),
    atMs: row.createdDate,
  };
}
