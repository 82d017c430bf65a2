import { describe, expect, test } from '@jest/globals';
import { MINUTE_MS } from '../../../lib/domain/clock.ts';
import { plain } from '../../support/plain.ts';
import { BTC, ETH, ok, reply, scriptedCointr } from './scripted.ts';

const spec = (fields = {}) => ({
  instId: 'ETHUSDT',
  baseCcy: 'ETH',
  quoteCcy: 'USDT',
  settleCcy: 'USDT',
  ctVal: '0.01',
  tickSz: '12',
  pxPrecision: '2',
  steps: '0.01,0.1,1,10',
  minSz: '0',
  maxSz: '0',
  maxPos: '100000',
  maxLever: '125',
  minMmr: '0',
  ...fields,
});
const listing = (...rows) => ({ 'GET /public/instruments': ok(rows) });
const FUNDING = ok({ fundingRate: '-0.003', fundingTime: 1659052800000 });

test('a junk tick and bounds of 0 are ignored, and unlisted markets left out', async () => {
  const { venue } = scriptedCointr(listing(spec(), { instId: 'BTCIUSD' }));
  expect(plain(await venue.instruments([ETH, BTC]))).toEqual([
    {
      market: ETH,
      coinsPerContract: '0.01',
      tick: '0.01',
      step: '1',
      minContracts: '1',
      maxLeverage: '125',
      trading: true,
    },
  ]);
});

test.each([
  [{ tickSz: '0.1', pxPrecision: 1 }, { tick: '0.1' }],
  [{ tickSz: '0.05' }, { tick: '0.05' }],
  [{ pxPrecision: 0 }, { tick: '1' }],
  [{ minMmr: '2%' }, { maintenanceRate: '0.02' }],
  [{ minMmr: '0.004' }, { maintenanceRate: '0.004' }],
  [
    { minSz: '5', maxSz: '1000' },
    { minContracts: '5', maxContracts: '1000' },
  ],
])('a contract with %j has %j', async (fields, expected) => {
  const { venue } = scriptedCointr(listing(spec(fields)));
  expect(plain(await venue.instruments([ETH]))).toMatchObject([expected]);
});

test("the taker fee is the market's own or the general one, whatever its sign", async () => {
  const { venue } = scriptedCointr({
    ...listing(spec(), spec({ instId: 'BTCUSDT' })),
    'GET /account/trade-fee': ok([
      { instId: 'OTHERS', taker: '0.002' },
      { instId: 'ETHUSDT', taker: '-0.001' },
    ]),
  });
  const instruments = plain(await venue.instruments([ETH, BTC]));
  expect(instruments.map(({ takerFeeRate }) => takerFeeRate)).toEqual(['0.001', '0.002']);
});

test('an inverse contract is refused by name', async () => {
  const { venue } = scriptedCointr(listing(spec({ settleCcy: 'ETH' })));
  await expect(venue.instruments([ETH])).rejects.toThrow('ETH/USDT is an inverse contract');
});

test('positions are asked for in a delisted market, but not in one that was never listed', async () => {
  const { venue, answers, sentTo } = scriptedCointr({
    ...listing(spec()),
    'GET /account/positions': ok([]),
  });
  await venue.instruments([ETH, BTC]);
  Object.assign(answers, listing(spec({ instId: 'SOLUSDT' })));
  await venue.instruments([ETH, BTC]);
  await venue.positions([ETH, BTC]);
  expect(sentTo('/positions')).toMatchObject([{ query: { instIds: 'ETHUSDT' } }]);
});

test('reads a ticker whose name is in lower case', async () => {
  const { venue } = scriptedCointr({
    'GET /market/tickers': ok([
      { instId: 'ethusdt', lastPx: '1450', mPx: '1715.61', index: '1720.39', uTime: 1659026160608 },
    ]),
    'GET /market/funding-rate': FUNDING,
  });
  expect(plain(await venue.quotes([ETH]))).toEqual([
    { market: ETH, last: '1450', mark: '1715.61', index: '1720.39', fundingRate: '-0.003' },
  ]);
});

test('reads the book, and tiers under either spelling', async () => {
  const { venue } = scriptedCointr({
    'GET /market/depths': ok({ asks: [['1600', '298']], bids: [['1450', '2']] }),
    'GET /public/position-tiers': ok([
      { maxLever: 2, maxSz: '9999999999', mMgnRatio: '0.25' },
      { maxLever: 125, maxSz: '1000', mmgnRatio: '0.004' },
    ]),
  });
  expect(plain(await venue.book(ETH))).toEqual({
    asks: [{ price: '1600', contracts: '298' }],
    bids: [{ price: '1450', contracts: '2' }],
  });
  expect(plain(await venue.riskTiers(ETH))).toEqual([
    { maxContracts: '1000', maxLeverage: '125', maintenanceRate: '0.004' },
    { maxContracts: '9999999999', maxLeverage: '2', maintenanceRate: '0.25' },
  ]);
});

test('candles in seconds or milliseconds come oldest first, from the one asked for', async () => {
  const { venue, clock, answers, requests } = scriptedCointr({});
  const nowMs = clock.nowMs();
  const row = (time) => [time, '3.721', '3.743', '3.677', '3.708', '8422410', '22698348.04828491'];
  const times = [`${nowMs}`, nowMs / 1000 - 60, nowMs / 1000 - 120];
  answers['GET /market/candlesticks'] = ok(times.map(row));
  const prices = { open: '3.721', high: '3.743', low: '3.677', close: '3.708' };
  expect(plain(await venue.candles(ETH, 'last', nowMs - 1))).toEqual([
    { startMs: nowMs - MINUTE_MS, ...prices },
    { startMs: nowMs, ...prices },
  ]);
  expect(requests[0].query).toEqual({ instId: 'ETHUSDT', bar: '1m', limit: '3' });
  await expect(venue.candles(ETH, 'mark', nowMs)).rejects.toThrow('no mark price candles');
});

describe('funding rates', () => {
  function sweeping(count) {
    const markets = Array.from({ length: count }, (_, index) => `C${index}/USDT`);
    const cointr = scriptedCointr({
      'GET /market/tickers': ok(markets.map((it) => ({ instId: it.replace('/', ''), lastPx: 1 }))),
      'GET /market/funding-rate': FUNDING,
    });
    const sweep = async (afterMs = 2000) => {
      cointr.clock.advance(afterMs);
      cointr.requests.length = 0;
      const quotes = await cointr.venue.quotes(markets);
      const rated = quotes.filter(({ fundingRate }) => fundingRate).length;
      return { quoted: quotes.length, rated, asked: cointr.sentTo('/funding-rate').length };
    };
    return { ...cointr, sweep };
  }

  test('are read ten at a time at first, and then stay fresh at one for each sweep', async () => {
    const { sweep } = sweeping(25);
    const sweeps = [];
    for (let count = 0; count < 40; count++) sweeps.push(await sweep(20_000));
    expect(sweeps.map(({ asked }) => asked)).toEqual([10, 10, 5, ...Array(37).fill(1)]);
    expect(sweeps.map(({ rated }) => rated)).toEqual([10, 20, ...Array(38).fill(25)]);
  });

  test('that fail leave the prices, rest for a minute, and are dropped once old', async () => {
    const { sweep, answers } = sweeping(2);
    await sweep();
    expect(await sweep()).toEqual({ quoted: 2, rated: 2, asked: 0 });
    answers['GET /market/funding-rate'] = () => reply(500, '');
    expect(await sweep(MINUTE_MS)).toEqual({ quoted: 2, rated: 2, asked: 1 });
    expect(await sweep()).toEqual({ quoted: 2, rated: 2, asked: 0 });
    expect(await sweep(10 * MINUTE_MS)).toMatchObject({ quoted: 2, rated: 0 });
  });

  test('that are throttled pass the back-off on', async () => {
    const { sweep, answers } = sweeping(1);
    answers['GET /market/funding-rate'] = () => reply(429, '');
    await expect(sweep()).rejects.toMatchObject({ kind: 'rate-limited' });
  });
});
