import { expect, test } from '@jest/globals';
import { readAlert } from '../../lib/alerts/read.ts';
import {
  ALERT_KINDS,
  buildMessage,
  describeMatches,
  fieldsFor,
  kindsFor,
  startingValues,
  withSamples,
} from '../../lib/status/alert-message.ts';
import { fitOf } from '../../lib/status/strategy-fit.ts';
import { useBots } from '../support/bot.ts';
import { sendRaw } from '../support/formats.ts';
import { fillIn } from '../support/placeholders.ts';

const startBot = useBots();
const NOW_MS = Date.UTC(2026, 0, 1);
const values = {
  size: '500 USDT',
  limitPrice: ' ',
  stopLoss: '2%',
  takeProfit: '4%',
  leverage: '3',
};

test.each(Object.keys(ALERT_KINDS))('the bot can read the %s message', (kind) => {
  const alert = readAlert(withSamples(buildMessage(kind, values), 'BTC/USDT', NOW_MS), NOW_MS);
  expect(alert).toMatchObject(kind === 'heartbeat' ? { kind } : { symbol: 'BTC/USDT' });
  expect(alert.entryFault).toBeUndefined();
});

/** Gives the contracts that the venue holds after each of the steps, which are `[kind, from, to]`. */
async function play(strategy, steps) {
  const bot = await startBot({ strategy });
  const fit = fitOf(bot.config.strategies.get('trend'));
  const held = [];
  for (const [kind, from, to] of steps) {
    expect(kindsFor(fit)).toContain(kind);
    bot.clock.advance(5000);
    const template = buildMessage(kind, startingValues(kind, fit), fit);
    await sendRaw(bot, fillIn(template, from, to, bot.clock.nowMs()));
    held.push(bot.net());
  }
  return held;
}

test.each([
  ['strategy', {}],
  ['orders', { actions: 'net' }],
  // Its message states no position, so only a sum knows the first one's size.
  ['strategy', { format: 'traderspost', actions: 'net' }],
  ...['perpguard', '3commas', 'okx', 'octobot', 'tradingview'].map((format) => [
    'strategy',
    { format },
  ]),
])("the %s message for %j follows at the config's size", async (kind, keys) => {
  const positions = [0, 16, 8, -4, 0];
  const steps = positions.slice(1).map((to, index) => [kind, positions[index], to]);
  expect(await play({ size: '600 USDT', sizeFrom: 'config', ...keys }, steps)).toEqual([
    6000, 3000, -6000, 0,
  ]);
});

test.each([
  [{}, [1000, -1000, 0]],
  [{ sides: 'long' }, [1000, 0, 0]],
  [{ actions: 'net' }, [1000, 0, 0]],
  [{ actions: 'net', size: '600 USDT', sizeFrom: 'config' }, [6000, 0, 0]],
])("an indicator's messages for %j buy, sell and close", async (keys, held) => {
  expect(await play(keys, [['buy'], ['sell'], ['close']])).toEqual(held);
});

test('nothing is offered that the strategy would ignore or refuse', async () => {
  expect(fieldsFor('buy', { sizeFrom: 'config' })).not.toContain('size');
  expect(kindsFor({})).not.toContain('orders');
  expect(kindsFor({ format: 'okx' })).toEqual(['strategy']);
  const messages = [{ match: '*up*', then: { symbol: 'BTCUSDT', action: 'buy' } }];
  const { config } = await startBot({ strategy: { size: 1, messages } });
  expect(describeMatches(fitOf(config.strategies.get('trend')))).toContain('"*up*"');
});
