// A rule is replaced by one that throws or never rests. The others must still protect and close.
import { afterEach, describe, expect, test } from '@jest/globals';
import { update } from '../../lib/planner/core/step.ts';
import { TRADING_RULES } from '../../lib/planner/plan.ts';
import { useBots } from '../support/bot.ts';
import { LONG, stopOf } from '../support/guard.ts';

const startBot = useBots();
const SOUND = { ...TRADING_RULES };
afterEach(() => void Object.assign(TRADING_RULES, SOUND));

const FAULTS = {
  throws: () => {
    throw new Error('a planted fault');
  },
  loops: (s) => update(s, () => {}),
  'undoes the stop': (s) =>
    s.record.trade?.stop && update(s, (d) => (d.record.trade.stop = undefined)),
};

async function withBroken(rule, fault) {
  const bot = await startBot();
  await bot.alert(LONG);
  TRADING_RULES[rule] = FAULTS[fault];
  bot.log.error = () => {};
  return bot;
}

describe.each(['settleOthers', 'bookFills', 'takeSignal', 'followLeader', 'reviseAlarms'])(
  'when %s',
  (rule) => {
    test.each(['throws', 'loops'])('%s, the stop is repaired and flat gets out', async (fault) => {
      const bot = await withBroken(rule, fault);
      bot.exchange.owner.cancelTrigger(stopOf(bot).id);
      await bot.sweep();
      expect(bot.triggers()).toEqual(['stop 98']);
      expect(await bot.messages('alarm-raised')).toEqual([
        expect.stringContaining(`${rule} failed`),
      ]);
      await bot.alert({ position: 'flat' });
      expect(bot.net()).toBe(0);
    });
  },
);

test('of two rules that undo each other, the one that protects is kept', async () => {
  const bot = await withBroken('followLeader', 'undoes the stop');
  bot.exchange.owner.cancelTrigger(stopOf(bot).id);
  await bot.sweep();
  expect(bot.triggers()).toEqual(['stop 98']);
});

test('entries wait meanwhile, and go on by themselves once the rule works', async () => {
  const bot = await withBroken('followLeader', 'throws');
  await bot.alert({ action: 'buy', size: 1 });
  await bot.sweep();
  expect(bot.net()).toBe(1000);
  Object.assign(TRADING_RULES, SOUND);
  await bot.sweep();
  expect([bot.net(), (await bot.journal('alarm-cleared')).length]).toEqual([2000, 1]);
});
