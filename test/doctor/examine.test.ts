import { describe, expect, test } from '@jest/globals';
import { paperMarket } from '../../lib/simulator/paper-markets.ts';
import { VENUES } from '../../lib/venues/catalog.ts';
import { BTC, clinic, failures, verdicts } from './support.ts';

const WRITES = /^(open$|close|cancel|place|amend|set-|change|countdown|unrouted)/;
const strategy = (size) =>
  `strategies: { s: { accounts: [main], size: ${size}, protect: { stopLoss: 2% } } }`;

describe.each(Object.keys(VENUES))('%s', (venue) => {
  test('a sound account passes, and no write reaches the venue', async () => {
    const { examine, requests } = clinic(venue, { set: 'leverage: 5', rest: strategy('500 USDT') });
    const findings = await examine();
    expect(failures(findings)).toEqual([]);
    const stops = ['gate', 'echobit'].includes(venue) ? 'ok' : 'warning';
    expect(verdicts(findings)).toMatchObject({ keys: 'ok', size: 'ok', leverage: 'ok', stops });
    expect(requests.map((it) => it.operation).filter((it) => WRITES.test(it))).toEqual([]);
  });

  test('a wrong secret fails, and is not shown', async () => {
    const findings = await clinic(venue, { keys: { key: 'the-key', secret: 'MARK' } }).examine();
    expect(failures(findings)).toMatchObject([
      { check: 'keys', remedy: expect.stringContaining('Check the key') },
    ]);
    expect(JSON.stringify(findings)).not.toContain('MARK');
  });

  test('an unlisted market fails alone', async () => {
    const findings = await clinic(venue, { set: `markets: [${BTC}, NOPE/USDT]` }).examine();
    expect(failures(findings)).toMatchObject([{ check: 'market', market: 'NOPE/USDT' }]);
  });
});

test.each([
  [{ rest: strategy('1 USDT') }, { size: 'failed' }],
  [{ rest: strategy('5000 USDT') }, { size: 'warning' }],
  [{ set: 'leverage: 110' }, { leverage: 'failed' }],
  [{ balanceUsdt: 0 }, { balance: 'failed' }],
])('%j gives %j', async (options, expected) => {
  expect(verdicts(await clinic('gate', options).examine())).toMatchObject(expected);
});

test('a foreign position, a halted market and a wrong clock are each reported', async () => {
  const { exchange, faults, examine } = clinic('gate');
  exchange.owner.trade(BTC, 'buy', 10);
  exchange.setTrading(BTC, false);
  faults.skewClock(20_000);
  const expected = { positions: 'warning', market: 'failed', clock: 'warning' };
  expect(verdicts(await examine())).toMatchObject(expected);
});

test.each(Object.keys(VENUES))('on %s a market whose reads fail hides no other', async (venue) => {
  const eth = 'ETH/USDT';
  const markets = [eth, BTC].map(paperMarket);
  const { exchange, faults, examine } = clinic(venue, {
    set: `markets: [${eth}, ${BTC}]`,
    markets,
  });
  exchange.owner.trade(BTC, 'buy', 10);
  faults.failMarket(eth);
  const findings = await examine();
  expect(new Set(failures(findings).map(({ market }) => market))).toEqual(new Set([eth]));
  const ofBtc = findings.filter(({ market }) => market === BTC);
  expect(verdicts(ofBtc)).toMatchObject({ market: 'ok', positions: 'warning' });
});
