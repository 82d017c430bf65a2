import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseConfig } from '../../lib/config/parse.ts';
import { newAccountRecord } from '../../lib/domain/account-record.ts';
import { decimal, sum } from '../../lib/domain/decimal.ts';
import { newMarketRecord } from '../../lib/domain/market-record.ts';
import { isTradable } from '../../lib/domain/market.ts';
import { gain, stopPriceOf } from '../../lib/domain/prices.ts';
import { plan } from '../../lib/planner/plan.ts';
import { ladderOf } from '../../lib/domain/ladder.ts';
import { recordOutcome } from '../../lib/planner/settle/outcome.ts';

const market = 'BTC/USDT';
const check = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 3, numRuns });
const count = (min, max) => fc.integer({ min, max });
const isOn = (value, step) => value.gt(0) && value.div(step).round().times(step).eq(value);

const sides = fc.constantFrom('long', 'short');
const fractions = count(1, 500).map((it) => decimal(it).div(10_000));

/** A contract, and a position in it whose average entry is off the tick. */
const holdings = fc
  .record({
    tick: fc.constantFrom('0.000000001', '0.0001', '0.05', '1').map(decimal),
    step: fc.constantFrom('0.001', '0.1', '1', '10').map(decimal),
    minSteps: count(1, 5),
    steps: fc.oneof(count(0, 20), count(0, 100_000)),
    ticks: count(3000, 3_000_000),
  })
  .map(({ tick, step, minSteps, steps, ticks }) => {
    const minContracts = step.times(minSteps);
    return {
      instrument: { market, tick, step, minContracts, coinsPerContract: decimal(1), trading: true },
      contracts: minContracts.plus(step.times(steps)),
      entryPrice: tick.times(ticks).div(3),
    };
  });

/** Up to eight targets. Unless it leaves a runner, the last takes the rest. */
const ladders = fc
  .tuple(fc.array(count(1, 12), { minLength: 1, maxLength: 8 }), fc.boolean())
  .map(([percents, runner]) => ({
    runner,
    targets: percents.map((percent, index) => ({
      at: { fraction: decimal(index + 1).div(100) },
      share: runner || index < percents.length - 1 ? decimal(percent).div(100) : undefined,
    })),
  }));

test('a ladder is on the step and tick, sums to the position, and strands nothing', () => {
  check(500, sides, holdings, ladders, fc.nat(), (side, holding, { targets, runner }, hits) => {
    const { instrument, contracts, entryPrice } = holding;
    const rungs = ladderOf(side, targets, hits % targets.length, holding, instrument);
    const left = rungs.at(-1)?.keep ?? contracts;
    return (
      sum(rungs.map((it) => it.contracts))
        .plus(left)
        .eq(contracts) &&
      (left.eq(0) || (runner && isTradable(left, entryPrice, instrument))) &&
      rungs.every(
        (it) =>
          isOn(it.price, instrument.tick) &&
          isOn(it.contracts, instrument.step) &&
          isTradable(it.contracts, it.price, instrument),
      )
    );
  });
});

test('a stop is on the tick, and tighter than was asked by less than one', () => {
  check(500, sides, holdings, fractions, (side, { instrument, entryPrice }, fraction) => {
    const price = stopPriceOf(side, { fraction }, entryPrice, instrument);
    const spared = entryPrice.times(fraction).minus(gain(side, price, entryPrice));
    return isOn(price, instrument.tick) && spared.gte(0) && spared.lt(instrument.tick);
  });
});

const config = parseConfig(`
accounts:
  main:
    venue: gate
    markets: [${market}]
    adopt: true
    limits: { maxPositionValue: 1000 }
    protect:
      stopLoss: 4%
      takeProfit: [{ at: 30%, close: 33% }, { at: 40%, close: 33% }, { at: 50% }]
      trailing: { after: 2%, distance: 3% }
      breakEven: { after: 1% }
strategies:
  trend: { accounts: [main] }
`);

function deepFrozen(value) {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  Object.values(Object.freeze(value)).forEach(deepFrozen);
  return value;
}

/** Plans until there is nothing to do or the position is being closed. Every request succeeds. */
function planToRest(situation, commands) {
  let s = situation;
  for (let steps = 0; steps < 50; steps++) {
    const step = plan(deepFrozen(s));
    if (step === undefined || step.intent?.command.kind === 'close') return s.record;
    if (step.kind === 'fault') throw step.cause;
    s = deepFrozen({ ...s, record: step.record });
    if (step.kind !== 'send') continue;
    const { command, clientId } = step.intent;
    commands.push(command);
    const outcome = { status: 'done', triggerId: command.triggerId ?? clientId };
    s = { ...s, record: recordOutcome(s, step.intent, outcome) };
  }
  throw new Error('The plan did not come to rest');
}

test('on any path of prices, plan never loosens a stop, leaves the tick, or changes its input', () => {
  const paths = fc.array(count(-150, 200), { minLength: 5, maxLength: 12 });
  let amendments = 0;
  check(100, sides, holdings, paths, (side, { instrument, contracts, entryPrice }, path) => {
    const commands = [];
    let record = newMarketRecord(market, 'abcdef');
    let last = entryPrice;
    for (const [index, basisPoints] of [0, ...path].entries()) {
      last = last.times(1 + ((side === 'long' ? 1 : -1) * basisPoints) / 10_000).prec(15);
      const nowMs = index * 10_000;
      const triggers = (record.trade?.triggers ?? []).map((it) => ({ ...it, side, state: 'open' }));
      const lists = { positions: [{ market, side, contracts, entryPrice }], orders: [], triggers };
      const view = {
        takenAtMs: nowMs,
        instrument,
        contract: 'listed',
        lists,
        quote: { last },
        evidence: new Map(),
      };
      record = planToRest(
        {
          ...{ nowMs, record, view, signals: [], exposures: [], heardAtMs: new Map() },
          account: config.accounts.get('main'),
          config,
          brokenRules: new Set(),
          accountRecord: newAccountRecord(),
          capabilities: {
            triggers: 'sized',
            amendsTriggers: true,
            landsWithinMs: {},
            evidenceLagMs: 0,
          },
        },
        commands,
      );
    }
    const stops = commands.filter(({ role }) => role === 'stop').map(({ price }) => price);
    amendments += stops.length - 1;
    return (
      stops.length > 0 &&
      stops.slice(1).every((price, index) => gain(side, stops[index], price).gt(0)) &&
      commands.every((it) => isOn(it.price, instrument.tick)) &&
      commands.every((it) => !it.contracts || isOn(it.contracts, instrument.step))
    );
  });
  expect(amendments).toBeGreaterThan(50);
});
