// Sets each venue beside the reference model, and gives the first difference.
import { NOISE, shareOf, sideOf, signOf, sum, usdtOf } from '../model/terms.ts';
import { isSameLadder, stopsHeld, triggersOf } from './protection.ts';

const show = (value) =>
  JSON.stringify(value, (_, it) => (typeof it === 'number' ? Number(it.toFixed(6)) : it));
const differs = (what, found, wanted) =>
  show(found) === show(wanted) ? undefined : `${what} is ${show(found)}, not ${show(wanted)}`;

function compareSide(book, m, sign) {
  const positions = book.exchange.positions(book.market).filter((it) => signOf(it.side) === sign);
  const size = m.trade?.sign === sign ? m.size : 0;
  const name = `the ${sideOf(sign)}`;
  const held = sum(positions, (it) => Number(it.contracts));
  const targets = triggersOf(book, sign, 'target');
  if (size === 0) {
    const left = [...triggersOf(book, sign, 'stop'), ...targets];
    return differs(name, held, m.owner[sign].size) ?? differs(`${name}'s triggers`, left, []);
  }
  const { terms, leverage } = m.trade;
  const stops = stopsHeld(book, sign);
  const wantedStops = Number.isFinite(m.stop) ? [[m.stop, size, terms.trigger]] : [];
  const { marginMode = 'isolated' } = m.settings();
  const newest = positions.at(-1);
  return (
    differs(name, held, size + m.owner[sign].size) ??
    differs(
      `${name}'s stop`,
      stops.map((it) => [it.price, it.contracts, it.priceType ?? terms.trigger]),
      wantedStops,
    ) ??
    (isSameLadder(targets, m.placed.targets) &&
    targets.every((it) => it.priceType === terms.trigger)
      ? undefined
      : differs(`${name}'s targets`, targets, m.placed.targets)) ??
    (leverage && !m.ownerHolds
      ? differs(
          `${name}'s leverage`,
          [Number(newest.leverage), newest.marginMode],
          [leverage, marginMode],
        )
      : undefined)
  );
}

function compareOrders(book, m) {
  const orders = book.exchange.openOrders(book.market);
  const total = (rows) => {
    const byPrice = {};
    for (const [price, size] of rows) byPrice[price] = (byPrice[price] ?? 0) + size;
    return Object.entries(byPrice).sort();
  };
  const resting = book.resting().map((it) => [it.limitPrice, it.contracts - it.filledContracts]);
  const isArmed = book.exchange.countdown(book.market) !== undefined;
  const needsCountdown =
    Boolean(m.settings().countdownCancel) && m.resting.length > 0 && m.size === 0;
  return (
    differs('what rests', total(resting), total(m.resting.map((it) => [it.limitPrice, it.size]))) ??
    differs("the owner's order", orders.find((it) => it.origin === 'owner')?.id, m.ownerOrder) ??
    differs('the countdown', isArmed, needsCountdown)
  );
}

/** The guard has added all that it may, or has just reduced, or the position is clear of liquidation. */
function compareMargin(book, m) {
  const { margin } = m.settings();
  const positions = book.exchange.positions(book.market);
  if (!margin || m.size === 0 || m.ownerHolds || positions.length > 1) return undefined;
  const [{ liquidationPrice, markPrice, marginUsdt, entryPrice, leverage }] = positions;
  const { openedAtMs } = book.sides[m.trade.sign].trade;
  const sent = book.sent.filter((it) => it.atMs >= openedAtMs);
  const changes = sent.filter(({ command }) => command.kind === 'change-margin');
  const sinceRelease = changes.slice(changes.findLastIndex((it) => it.command.deltaUsdt < 0) + 1);
  const addedUsdt = sum(sinceRelease, (it) =>
    it.outcome?.status === 'done' ? Number(it.command.deltaUsdt) : 0,
  );
  if (addedUsdt > margin.maxTopUp + NOISE) return `${addedUsdt} USDT of margin is over maxTopUp`;

  const distance = Math.abs(liquidationPrice / markPrice - 1);
  const reduced = sent.some(
    (it) => it.intent?.reason === 'margin' && book.nowMs - it.atMs < 75_000,
  );
  if (distance < shareOf(margin.minDistance) - 1e-3 && !reduced) {
    return `liquidation is ${distance} away, and the margin guard does nothing`;
  }
  const spareUsdt = marginUsdt - usdtOf(m.size, entryPrice) * (1 / leverage + 0.0005);
  const isClear =
    distance - spareUsdt / usdtOf(m.size, markPrice) > shareOf(margin.targetDistance) + 1e-3;
  const isKept =
    addedUsdt > 0 && spareUsdt > 0.02 && isClear && m.trade.sign * (markPrice - entryPrice) > 0;
  return isKept ? `a top-up of ${addedUsdt} USDT is not released` : undefined;
}

function compareReason(book, m) {
  const [found, wanted] = [book.lastClosed?.reason, m.reasons.at(-1)];
  // Not every venue marks a fill as forced.
  const unmarked = ['liquidation', 'auto-deleverage', 'settlement'].includes(wanted);
  return wanted && !unmarked ? differs('the reason', found, wanted) : undefined;
}

function compareAlarms(world, model, account) {
  const { alarms = {}, halt } = world.records.get(account.name) ?? {};
  // A follower that its leader's sweep has halted is told so on its own next sweep.
  const isHalted = 'daily-loss' in alarms || (account === model.copy && halt !== undefined);
  const strategies = account === model.main ? Object.keys(world.scenario.file.strategies) : [];
  return (
    differs('the daily-loss alarm', isHalted, account.halted) ??
    differs(
      'the silence alarm',
      strategies.filter((name) => `silence ${name}` in alarms),
      strategies.filter((name) => model.isSilent(name)),
    )
  );
}

export function differenceFrom(world, model) {
  for (const account of model.accounts) {
    for (const m of account.markets.values()) {
      const book = world.bookOf(account.name, m.market);
      const difference =
        compareSide(book, m, 1) ??
        compareSide(book, m, -1) ??
        compareOrders(book, m) ??
        (book.unguarded ? undefined : (compareMargin(book, m) ?? compareReason(book, m)));
      if (difference) return `${book.name}: ${difference}`;
    }
    const difference = account.config.dryRun ? undefined : compareAlarms(world, model, account);
    if (difference) return `${account.name}: ${difference}`;
  }
  return undefined;
}
