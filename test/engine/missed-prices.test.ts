// The price passes a stop that the bot holds while the bot is away, and comes back.
import { describe, expect, test } from '@jest/globals';
import { DAY_MS, MINUTE_MS } from '../../lib/domain/clock.ts';
import { useBots } from '../support/bot.ts';
import { later, LONG } from '../support/guard.ts';

const startBot = useBots();

async function long(venue, protect = {}) {
  const bot = await startBot({ account: { venue, leverage: 5, protect } });
  await bot.alert(LONG);
  await bot.sweep();
  return bot;
}

/** The prices come one after the other, with `gapMs` around each. */
function away(bot, gapMs, ...prices) {
  for (const [low, back] of prices) {
    bot.clock.advance(gapMs);
    bot.price(low);
    bot.price(back);
  }
  bot.clock.advance(gapMs);
  bot.restart();
}

describe.each(['xyt', 'doex'])('on %s', (venue) => {
  test.each([
    ['a trailing stop', { trailing: { after: '1%', distance: '2%' } }],
    ['break-even', { breakEven: { after: '1%' } }],
  ])('%s that moves at the restart does not hide it', async (_, protect) => {
    const bot = await long(venue, protect);
    away(bot, DAY_MS, [97, 104]);
    await bot.sweep(6);
    expect(bot.net()).toBe(0);
  });

  test('a stop that moves at the restart is not judged by the prices before it', async () => {
    const bot = await long(venue, { breakEven: { after: '1%' } });
    away(bot, DAY_MS, [99, 104]);
    await bot.sweep(6);
    expect(bot.net()).toBe(1000);
  });

  test('an add that comes first does not hide it', async () => {
    const bot = await long(venue);
    away(bot, DAY_MS, [97, 100]);
    await bot.alert({ action: 'buy', size: 1 });
    await bot.sweep(6);
    expect(bot.net()).toBe(0);
  });

  test('nor does an add with a looser stop that filled below it', async () => {
    const bot = await long(venue);
    await bot.alert({ action: 'buy', size: 1, limitPrice: 95, stopLoss: 93 });
    away(bot, 2 * MINUTE_MS, [94.9, 96]);
    await later(bot);
    await later(bot);
    expect(bot.net()).toBe(0);
  });

  test.each([
    [95, 0],
    [98, 1000],
  ])('an entry that filled meanwhile has its stop from then: a low of %d', async (low, left) => {
    const bot = await startBot({ account: { venue, leverage: 5 } });
    await bot.alert({ action: 'buy', size: 1, limitPrice: 99 });
    await bot.sweep();
    away(bot, 5 * MINUTE_MS, [98.9, 99], [low, 100]);
    await bot.sweep(4);
    expect(bot.net()).toBe(left);
  });

  test('a spell as a dry run counts as time away', async () => {
    const bot = await long(venue);
    bot.restart((file) => (file.accounts.main.dryRun = true));
    for (let count = 0; count < 3; count++) await later(bot);
    bot.price(97);
    bot.price(100);
    for (let count = 0; count < 5; count++) await later(bot);
    bot.restart((file) => (file.accounts.main.dryRun = false));
    await bot.sweep(4);
    expect(bot.net()).toBe(0);
  });
});
