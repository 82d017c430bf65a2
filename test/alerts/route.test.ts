import { expect, test } from '@jest/globals';
import { readAlert } from '../../lib/alerts/read.ts';
import { routeAlert } from '../../lib/alerts/route.ts';
import { parseConfig } from '../../lib/config/parse.ts';
import { plain } from '../support/plain.ts';

const config = parseConfig(`
accounts:
  main:
    venue: gate
    paper: true
    markets: { BTC/USDT: , PEPE/USDT: { aliases: { 1000PEPEUSDT: 1000 } } }
  spare: { venue: gate, paper: true, markets: [1000PEPE/USDT] }
  other: { venue: gate, paper: true, markets: [BTC/USDT, ETH/USDT] }
strategies:
  trend: { accounts: [main, spare], protect: { stopLoss: 2% } }`);

function route(fields) {
  const alert = readAlert(JSON.stringify(fields), 0);
  return plain(routeAlert(alert, config.strategies.get('trend'), config));
}

test("an alert goes only to its strategy's accounts that trade the symbol", () => {
  expect(route({ symbol: 'BTCUSDT.P', action: 'buy' })).toMatchObject([
    { account: 'main', market: 'BTC/USDT' },
  ]);
});

test('a symbol that is not configured is refused, listing those that are', () => {
  expect(() => route({ symbol: 'ETHUSDT', action: 'buy' })).toThrow(
    'symbol: ETH/USDT is not configured for strategy trend, ' +
      'which trades BTC/USDT, PEPE/USDT, 1000PEPE/USDT',
  );
});

test.each(['1000BTCUSDT', 'BTCUSD', 'BTCUSDC'])('%s is never taken for BTC/USDT', (symbol) => {
  expect(() => route({ symbol, action: 'buy' })).toThrow('is not configured');
});

test.each([
  ['1000BTCUSDT.P', 'BTC/USDT: { aliases: { 1000BTCUSDT: 1000 } }'],
  ['BTC1000USDT', 'BTC/USDT: { aliases: { BTC1000USDT: 1000 } }'],
  ['1MPEPEUSDT', 'PEPE/USDT: { aliases: { 1MPEPEUSDT: 1000000 } }'],
  ['BTCUSD', 'BTC/USDT: { aliases: { BTCUSD: 1 } }'],
  ['BTC1!', 'BTC/USDT: { aliases: { BTC1!: 1 } }'],
  ['1INCHUSDT', "or to a market's aliases"],
])('the refusal of %s gives the line to add', (symbol, line) => {
  expect(() => route({ symbol, action: 'buy' })).toThrow(line);
});

test("an alias scales a distance and the chart's price", () => {
  const fields = { symbol: '1000PEPEUSDT', action: 'buy', stopLoss: '0.001 away', price: 0.01 };
  expect(route(fields)[0].alert).toMatchObject({
    price: '0.00001',
    protection: { stopLoss: { distance: '0.000001' } },
  });
});

test('an alias scales coins and prices, for the account that has it only', () => {
  const [aliased, direct] = route({
    symbol: '1000PEPEUSDT.P',
    position: 'long',
    size: 2,
    previous: 'short',
    previousSize: 3,
    limitPrice: 0.01,
    stopLoss: 0.009,
    takeProfit: 0.012,
  });
  expect(aliased).toMatchObject({
    market: 'PEPE/USDT',
    alert: {
      instruction: { size: { amount: '2000' }, previous: { size: { amount: '3000' } } },
      limitPrice: '0.00001',
      protection: { stopLoss: { price: '0.000009' }, takeProfit: [{ at: { price: '0.000012' } }] },
    },
  });
  expect(direct).toMatchObject({
    market: '1000PEPE/USDT',
    alert: { instruction: { size: { amount: '2' } }, limitPrice: '0.01' },
  });
});

test('an alias leaves money and percentages as they are', () => {
  const [{ alert }] = route({
    symbol: '1000PEPEUSDT',
    action: 'buy',
    size: '50 USDT',
    stopLoss: '2%',
  });
  expect(alert.instruction.size).toEqual({ amount: '50', unit: 'usdt' });
  expect(alert.protection).toEqual({ stopLoss: { fraction: '0.02' } });
});
