import { expect } from '@jest/globals';
import { OPERATIONS } from '../../lib/simulator/dialect.ts';

const WRITES = OPERATIONS.slice(0, OPERATIONS.indexOf('instruments'));

/** The operations that the bot has sent to change something, oldest first. */
export function writes(bot, only?) {
  const all = bot.sim.requests
    .map(({ operation }) => operation)
    .filter((it) => WRITES.includes(it));
  return all.filter((operation) => (only ?? operation) === operation);
}

/** The next sweep changes nothing on the venue. */
export async function expectQuiet(bot) {
  const before = writes(bot).length;
  await bot.sweep();
  expect(writes(bot).slice(before)).toEqual([]);
}

/** The bot's open orders, as `buy 1000 at 99`. */
export function resting(bot, market = 'BTC/USDT') {
  return bot.exchange
    .openOrders(market)
    .map(({ direction, contracts, limitPrice }) => `${direction} ${contracts} at ${limitPrice}`);
}

/** One sweep, this much later. */
export async function sweepAfter(bot, seconds) {
  bot.clock.advance(seconds * 1000 - bot.config.accounts.get('main').sweepMs);
  await bot.sweep();
}

/** The bot stays up for this long, sweeping every minute. */
export async function runFor(bot, seconds) {
  for (let left = seconds; left > 0; left -= 60) await sweepAfter(bot, Math.min(left, 60));
}
