import { expect, test } from '@jest/globals';
import { BTC, ETH, simulatedGate } from './support.ts';

test('a delisting settles at the mark price, and leaves nothing open', () => {
  const { exchange, owner } = simulatedGate();
  owner.trade(BTC, 'buy', 100);
  owner.trade(ETH, 'buy', 1);
  owner.placeLimit(BTC, 'buy', 10, 49_000);
  owner.placeTrigger(BTC, { role: 'stop', price: 48_000 });
  exchange.setPrice(BTC, { mark: 51_000 });
  const before = exchange.wallet().balanceUsdt;
  exchange.delist(BTC);

  expect(exchange.wallet().balanceUsdt.minus(before).toString()).toBe('10');
  expect(exchange.positions().map(({ market }) => market)).toEqual([ETH]);
  expect([...exchange.openOrders(), ...exchange.openTriggers()]).toEqual([]);
  expect(exchange.fills(BTC).at(-1).origin).toBe('settlement');
  expect(() => owner.trade(BTC, 'buy', 1)).toThrow('delisted');
});

test('a delisted contract is unknown to the API, also after a restart', async () => {
  const { exchange } = simulatedGate();
  exchange.delist(BTC);
  const { get, order } = simulatedGate({ state: exchange.exportState() });
  for (const path of ['/contracts/BTC_USDT', '/my_trades_timerange?contract=BTC_USDT']) {
    expect((await get(path)).label).toBe('CONTRACT_NOT_FOUND');
  }
  expect((await order()).label).toBe('CONTRACT_NOT_FOUND');
  expect((await get('/tickers')).map(({ contract }) => contract)).toEqual(['ETH_USDT']);
});

test('a failing market fails the requests that name it, until it is mended', async () => {
  const { faults, call } = simulatedGate();
  const paths = ['/contracts/BTC_USDT', '/tickers?contract=BTC_USDT', '/contracts/ETH_USDT'];
  const statuses = () => Promise.all(paths.map(async (path) => (await call('GET', path)).status));
  faults.failMarket(BTC);
  expect([await statuses(), await statuses()]).toEqual(Array(2).fill([500, 500, 200]));
  faults.failMarket(BTC, 'quotes');
  expect(await statuses()).toEqual([200, 500, 200]);
  faults.mendMarket(BTC);
  expect(await statuses()).toEqual([200, 200, 200]);
  faults.failMarket(BTC);
  faults.clear();
  expect(await statuses()).toEqual([200, 200, 200]);
  expect(() => faults.failMarket(BTC, 'quote')).toThrow('no operation "quote"');
  expect(() => faults.failMarket('NONE/USDT')).toThrow('not listed');
});

test('replies name the account by the id that was given', async () => {
  expect((await simulatedGate({ accountId: '42' }).get('/accounts')).user).toBe(42);
  expect(() => simulatedGate({ accountId: 'main' })).toThrow('accountId');
});
