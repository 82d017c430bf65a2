import { describe, expect, test } from '@jest/globals';
import { stringify } from 'yaml';
import { parseConfig } from '../../lib/config/parse.ts';
import { decimal } from '../../lib/domain/decimal.ts';
import { checkAlerts, hasRefusal, MAX_ALERTS } from '../../lib/status/check-alerts.ts';
import { configRemarks } from '../../lib/status/remarks.ts';
import { TOKEN, useBots } from '../support/bot.ts';
import { sendRaw } from '../support/formats.ts';

const startBot = useBots();
const NOW_MS = Date.UTC(2026, 0, 5, 9);
const PRICED = new Map([['BTC', decimal(60_000)]]);
const UNPRICED = new Map();

function configOf(strategy, account) {
  const main = {
    venue: 'gate',
    markets: ['BTC/USDT', 'ETH/USDT'],
    protect: { stopLoss: '2%' },
    limits: { maxPositionValue: 2000, maxLeverage: 5 },
    ...account,
  };
  const trend = { accounts: ['main'], size: '600 USDT', ...strategy };
  return parseConfig(stringify({ accounts: { main }, strategies: { trend } }));
}

function check(texts, { config = configOf(), prices = UNPRICED, nowMs = NOW_MS } = {}) {
  const strategy = config.strategies.get('trend');
  return checkAlerts(texts, { config, strategy, nowMs, prices, samples: true });
}

const alert = (fields) => JSON.stringify({ symbol: 'BTCUSDT', ...fields });
const side = (position) => (position === 0 ? 'flat' : position > 0 ? 'long' : 'short');
const fill = (from, to, time = '{{timenow}}') =>
  alert({
    position: side(to),
    size: Math.abs(to),
    previous: side(from),
    previousSize: Math.abs(from),
    time,
  });
const heldIn = (checked) =>
  (checked.series ?? [checked]).map(
    (it) => it.accounts?.findLast(({ after }) => after).after.held ?? 'refused',
  );
const lines = (remarks) => remarks.map(({ level, message }) => `${level}: ${message}`).join('\n');

describe('a series', () => {
  test("shows the strategy's position and the bot's after each alert", () => {
    const texts = [fill(0, 1.6) + fill(1.6, 0.8), fill(0.8, -3)];
    const { series } = check(texts, { config: configOf({ sizeFrom: 'config' }) });
    expect(series.map(({ accounts }) => accounts[0].after)).toEqual([
      { stated: 'long 1.6 BTC', held: 'long 600 USDT' },
      { stated: 'long 0.8 BTC', held: 'long 300 USDT' },
      { stated: 'short 3 BTC', held: 'short 600 USDT' },
    ]);
  });

  const [buy, close] = [{ action: 'buy', size: 1 }, { action: 'close' }].map(alert);
  const sentence = (action, to) =>
    `order ${action} @ 1 filled on BTCUSDT. New strategy position is ${to}`;
  const pairs = ['symbol=BTCUSDT\naction=buy\nsize=1', 'symbol=BTCUSDT\naction=close'];
  test.each([
    [
      'JSON with braces in a note',
      `${alert({ action: 'buy', size: 1, note: '}{"' })},\r\n${close}`,
    ],
    ['paragraphs of pairs', pairs.join('\r\n\r\n')],
    ['lines of pairs', pairs.map((it) => it.replaceAll('\n', ';')).join('\n')],
    ['sentences', `${sentence('buy', 1)}\n${sentence('sell', 0)}\n`],
    ['mixed formats between rules', `---\n${pairs[0]}\n---\r\n${close}`],
  ])('is found in %s', (_, text) => {
    expect(heldIn(check([text]))).toEqual(['long 1 BTC', 'flat']);
  });

  test('is not found in one alert with blank lines, or in a list', () => {
    expect(heldIn(check([pairs[0].replaceAll('\n', '\n\n')]))).toEqual(['long 1 BTC']);
    expect(heldIn(check([`[\n${buy},\n${close}\n]`]))).toEqual(['flat']);
  });

  test('goes on past a broken alert, and fails', () => {
    const checked = check([[buy, '{"symbol": "BTCUSDT, "action": "sell"}', close].join('\n')]);
    expect(heldIn(checked)).toEqual(['long 1 BTC', 'refused', 'flat']);
    expect([checked.understood, hasRefusal(checked)]).toEqual([false, true]);
  });

  test('keeps markets apart, and quotes no token', () => {
    const eth = alert({ symbol: 'ETHUSDT', action: 'buy', size: 2, note: TOKEN });
    const checked = check([alert({ action: 'buy', size: 1, token: TOKEN }), eth]);
    expect(heldIn(checked)).toEqual(['long 1 BTC', 'long 2 ETH']);
    expect(JSON.stringify(checked)).not.toContain(TOKEN);
  });

  test('is refused past its limits', () => {
    expect(check([close.repeat(MAX_ALERTS)]).series).toHaveLength(MAX_ALERTS);
    expect(check([close.repeat(MAX_ALERTS), close]).error).toContain('at most 200');
    expect(check([buy + ' '.repeat(70_000)]).error).toContain('64 KiB');
  });

  const messages = [
    { match: '*enter-long*', then: { symbol: 'BTCUSDT', action: 'buy' } },
    { match: '*exit-long*', then: { symbol: 'BTCUSDT', action: 'close' } },
  ];
  const [sell, other] = [
    { action: 'sell', size: 3 },
    { action: 'buy', size: 2 },
  ].map(alert);
  const closeTwo = alert({ action: 'close', size: 2 });
  const again = alert({ action: 'buy', size: 1, note: 'again' });
  const untimed = (text) => text.replace(',"time":""', '');
  const badSell = alert({ action: 'sell', size: 1, stopLoss: 'NaN' });
  test.each([
    ['copies', {}, () => [buy, buy, close, buy]],
    ['an exit that recurs', {}, () => [buy, close, other, close]],
    [
      'one second, shuffled and doubled',
      {},
      (at) => [fill(2, 1.5, at), fill(0, 2, at), fill(0, 2, at)],
    ],
    ['an exit with a size that recurs', {}, () => [other, closeTwo, buy, again, closeTwo]],
    [
      'a partial exit, copied',
      {},
      () => [other, buy, closeTwo, again, alert({ action: 'buy', size: 5 }), closeTwo],
    ],
    [
      'an old exit, copied',
      {},
      () => [fill(0, 1, ''), fill(1, 0, ''), fill(0, 2, ''), fill(1, 0, '')].map(untimed),
    ],
    ['net orders', { actions: 'net' }, () => [buy, sell, other]],
    ['long only', { sides: 'long' }, () => [buy, sell]],
    ['messages', { size: 1, messages }, () => ['Enter-Long now', 'exit-long']],
    ['a reversal with a bad entry', {}, () => [buy, badSell]],
    [
      'a list with an unknown symbol',
      {},
      () => [buy, `[${close},${other},${alert({ symbol: 'XUSDT', action: 'buy' })}]`],
    ],
  ])('agrees with the venue on %s', async (_, strategy, textsAt) => {
    const bot = await startBot({ strategy });
    const nowMs = bot.clock.nowMs();
    const texts = textsAt(new Date(nowMs).toISOString());
    const held = [];
    for (const text of texts) {
      bot.clock.advance(1000);
      await sendRaw(bot, text);
      held.push(bot.net() === 0 ? 'flat' : `${side(bot.net())} ${Math.abs(bot.net()) / 1000} BTC`);
    }
    expect(heldIn(check([texts.join('\n')], { config: bot.config, nowMs }))).toEqual(held);
  });
});

describe('what a term means, and which limit refuses it', () => {
  test.each([
    [
      { size: '500' },
      PRICED,
      /refusal: size 500 means 500 BTC.*maxPositionValue \(2000 USDT\).*write 500 USDT/,
    ],
    [{ size: '500' }, UNPRICED, /warning: .*500 BTC.*maxPositionValue.*BTC costs more than 4 USDT/],
    [{ size: '500', price: '60000' }, UNPRICED, /refusal: size 500 means 500 BTC/],
    [{ size: '0.01' }, PRICED, /^info: size 0.01 means 0.01 BTC, worth 600 USDT$/],
    [{ size: '2000 USDT' }, UNPRICED, /^info/],
    [{ size: '500 USDT margin', leverage: 5 }, UNPRICED, /refusal: .*worth 2500 USDT/],
    [{ size: '1% risk' }, UNPRICED, /maxPositionValue.*equity is over 4000 USDT/],
    [{ size: '3 contracts' }, PRICED, /3 of the venue's contracts/],
    [{ stopLoss: '2' }, PRICED, /refusal: stopLoss 2 means the price 2\..*mean 2%/],
    [{ stopLoss: '2' }, UNPRICED, /warning: .*the price 2\..*between 0.4 and 10 USDT.*write 2%/],
    [{ stopLoss: '61000' }, PRICED, /refusal: .*already past it/],
    [{ stopLoss: '20000' }, PRICED, /warning: .*half the price/],
    [{ stopLoss: '500 away' }, PRICED, /info: stopLoss is 500 USDT from the entry/],
    [{ takeProfit: '4' }, PRICED, /refusal: takeProfit 4 means the price 4/],
    [{ leverage: 50 }, UNPRICED, /refusal: leverage 50 means 50x. limits.maxLeverage \(5x\)/],
    [{ leverage: 5, stopLoss: '25%' }, UNPRICED, /warning: .*beyond liquidation at 5x/],
  ])('a buy with %j', (fields, prices, pattern) => {
    const checked = check([alert({ action: 'buy', ...fields })], { prices });
    expect(lines(checked.accounts[0].remarks)).toMatch(pattern);
    expect(hasRefusal(checked)).toBe(pattern.source.startsWith('refusal'));
  });

  test('a limit counts the whole position, and never an exit', () => {
    const { series } = check([fill(0, 0.03), fill(0.03, 0.06), fill(0.06, 0.05)], {
      prices: PRICED,
    });
    const levels = series.map(({ accounts }) => accounts[0].remarks.map(({ level }) => level));
    expect(levels).toEqual([['info'], ['refusal'], []]);
  });

  test("under sizeFrom: config, it is the config's size that counts", () => {
    const config = configOf({ sizeFrom: 'config' });
    const checked = check([fill(0, 500)], { config, prices: PRICED });
    expect(checked.accounts[0].settings.size).toEqual({ value: '600 USDT', from: 'strategy' });
    expect(hasRefusal(checked)).toBe(false);
  });

  test('a sample size is not held against a template', () => {
    const template = alert({ position: 'long', size: '{{strategy.market_position_size}}' });
    const { accounts } = check([template], { prices: PRICED });
    expect(lines(accounts[0].remarks)).toMatch(/^warning: The size is the script's own, in BTC/);
  });

  test.each([
    [{ size: '5000 USDT' }, {}, /^refusal: trend on main BTC.USDT: .*maxPositionValue \(2000/],
    [{ size: 500 }, {}, /500 BTC.*\n.*500 ETH/],
    [{}, { limits: { maxPositionValue: 2000, maxTotalValue: 500 } }, /^refusal: .*maxTotalValue/],
  ])("the config's own %j under %j", (strategy, account, pattern) => {
    expect(lines(configRemarks(configOf(strategy, account), UNPRICED))).toMatch(pattern);
  });
});
