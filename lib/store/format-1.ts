// Format 1 as format 2. Only the market's and the account's records differ.
import * as z from 'zod';
import { splitSortKey } from './keys.ts';
import type { Key } from './table.ts';

const time = z.number().optional();

const tradeSchema = z.looseObject({
  strategy: z.string().optional(),
  side: z.string(),
  openedAtMs: time,
  exit: z.looseObject({ keep: z.string(), reason: z.string() }).optional(),
  doubtSinceMs: time,
  seenListed: z.boolean().optional(),
  foundEmptyAtMs: time,
  startedAtMs: z.number(),
  orders: z.array(z.unknown()),
  triggers: z.array(z.unknown()),
  ledger: z.looseObject({}),
});
type Trade1 = z.infer<typeof tradeSchema>;

const marketSchema = z.looseObject({
  trade: tradeSchema.optional(),
  waits: z.record(z.string(), z.looseObject({ reason: z.string() })),
  strategies: z.record(
    z.string(),
    z.looseObject({
      stated: z.looseObject({ position: z.looseObject({ side: z.string() }) }).optional(),
    }),
  ),
  published: z.looseObject({}).optional(),
  following: z.looseObject({}).optional(),
});

export function fromFormat1({ pk, sk }: Key, body: unknown): unknown {
  const [kind] = pk.startsWith('account#') ? splitSortKey(sk) : [];
  if (kind === 'market') return marketRecord(marketSchema.parse(body));
  if (kind !== 'account') return body;
  const record = z.looseObject({}).parse(body);
  return { ...record, pollsPaidAtMs: record.looksPaidAtMs };
}

function marketRecord(record: z.infer<typeof marketSchema>): unknown {
  const { trade, published, following, waits } = record;
  // A dry run used to adopt the owner's position, fail to protect it, and mark it to be closed.
  const isDryRun = Object.values(waits).some(({ reason }) => reason === 'this is a dry run');
  const isRehearsal = isDryRun && trade?.orders.length === 0 && trade.triggers.length === 0;
  return {
    ...record,
    trade: trade && !isRehearsal ? tradeOf(trade, following !== undefined) : undefined,
    waits: isDryRun ? {} : waits,
    lateTriggers: record.strays,
    enteredAt: record.changedAt,
    strategies: strategiesOf(record),
    published: published && { ...published, positionNumber: published.episode },
    following: following && { ...following, leaderPosition: following.episode },
  };
}

/** A buy or sell did not move the stated position, so one that its open trade belies is out of date. */
function strategiesOf({ strategies, trade }: z.infer<typeof marketSchema>): unknown {
  const memory = strategies[trade?.strategy ?? ''];
  if (
    !trade?.strategy ||
    trade.exit ||
    !memory?.stated ||
    memory.stated.position.side === trade.side
  )
    return strategies;
  return {
    ...strategies,
    [trade.strategy]: { ...memory, stated: { ...memory.stated, position: { side: trade.side } } },
  };
}

function tradeOf(trade: Trade1, isFollower: boolean): unknown {
  const { ledger, seenListed = false, doubtSinceMs, foundEmptyAtMs, firedReason } = trade;
  return {
    ...trade,
    phase: phaseOf(trade),
    origin: originOf(trade, isFollower),
    listing: { seen: seenListed, mismatchSinceMs: doubtSinceMs, noPositionAtMs: foundEmptyAtMs },
    ledger: { ...ledger, foreign: ledger.elsewhere, firedReason },
  };
}

function phaseOf({ exit, openedAtMs, startedAtMs }: Trade1): unknown {
  if (exit === undefined)
    return { name: openedAtMs === undefined ? 'opening' : 'open', openedAtMs };
  return Number(exit.keep) === 0
    ? { ...exit, name: 'closing', openedAtMs }
    : { ...exit, name: 'reducing', openedAtMs: openedAtMs ?? startedAtMs };
}

function originOf({ alertId, strategy, exit }: Trade1, isFollower: boolean): string {
  if (alertId !== undefined) return 'alert';
  if (isFollower && strategy === undefined) return 'mirror';
  return exit?.reason === 'flatten' ? 'flatten' : 'adopt';
}
