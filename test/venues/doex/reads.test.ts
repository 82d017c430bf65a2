import { expect, test } from '@jest/globals';
import { plain } from '../../support/plain.ts';
import { BTC, contractRow, NOW_MS, orderRow, positionRow, refusal } from './scripted.ts';
import { scriptedDoex, SYMBOL } from './scripted.ts';

const listing = (...contracts) => ({ 'GET brokerInfo': { serverTime: NOW_MS, contracts } });

test('reads a contract and its tiers, past an odd row of another market', async () => {
  const bonk = '1000BONK/USDT';
  const { venue } = scriptedDoex(
    listing({ symbol: 'ODD' }, contractRow({ symbol: '1000BONK-SWAP-USDT' })),
  );
  expect(plain(await venue.instruments([bonk, BTC]))).toEqual([
    {
      ...{ market: bonk, coinsPerContract: '1', tick: '0.00001', step: '1', trading: true },
      ...{ minContracts: '300', maxContracts: '100000', minValueUsdt: '20' },
      ...{ maxLeverage: '50', maintenanceRate: '0.01' },
    },
  ]);
  expect(plain(await venue.riskTiers(bonk))).toEqual([
    { maxContracts: '175000', maxLeverage: '50', maintenanceRate: '0.01' },
    { maxContracts: '850000', maxLeverage: '20', maintenanceRate: '0.025' },
  ]);
});

test('an inverse contract is refused by name', async () => {
  const { venue } = scriptedDoex(listing(contractRow({ inverse: true })));
  await expect(venue.instruments([BTC])).rejects.toThrow('BTC/USDT is an inverse contract');
});

test('a quote is the newest trade and the index, both read afresh each time', async () => {
  const { venue, requests } = scriptedDoex({
    'GET index': { index: { BTCUSDT: '8243.21666667', OKBUSDT: '1.482' }, edp: { BTCUSDT: '1' } },
    'GET trades': ({ symbol }) =>
      symbol === SYMBOL
        ? [
            { price: '1.21', time: 1555034474064, qty: '0.725' },
            { price: '1.19', time: 1555034474000, qty: '1' },
          ]
        : refusal(-1121),
  });
  expect(plain(await venue.quotes([BTC, 'NONE/USDT']))).toEqual([
    { market: BTC, last: '1.21', index: '8243.21666667' },
  ]);
  requests.length = 0;
  await venue.quotes([BTC]);
  expect(requests.map(({ route }) => route).sort()).toEqual(['GET index', 'GET trades']);
});

test('reads the book', async () => {
  const depth = { time: 1555049455783, bids: [['78.82', '0.526']], asks: [['122.96', '0.381']] };
  expect(plain(await scriptedDoex({ 'GET depth': depth }).venue.book(BTC))).toEqual({
    bids: [{ price: '78.82', contracts: '0.526' }],
    asks: [{ price: '122.96', contracts: '0.381' }],
  });
});

test('candles come whole across pages, oldest first', async () => {
  const thisMinuteMs = NOW_MS - (NOW_MS % 60_000);
  const { venue } = scriptedDoex({
    'GET klines': ({ limit, to = thisMinuteMs }) =>
      Array.from({ length: limit }, (_, back) => [
        ...[to - (to % 60_000) - back * 60_000, '36.000000000000000000', '38', '35', '37'],
        ...['148976.11427815', 1499644799999, '2434.19055334', 308],
      ]).reverse(),
  });
  const candles = plain(await venue.candles(BTC, 'last', NOW_MS - 1200 * 60_000));
  const startMs = thisMinuteMs - 1200 * 60_000;
  expect(candles).toHaveLength(1201);
  expect(candles[0]).toEqual({ startMs, open: '36', high: '38', low: '35', close: '37' });
});

test('the wallet is the USDT entry, and is an error without one', async () => {
  const ETH = { totalEquity: '10000', availableMargin: '10000' };
  const USDT = { total: '1', totalEquity: '13955.91957457', availableMargin: '13000' };
  const wallet = (balances) => scriptedDoex({ 'GET account': balances }).venue.wallet();
  expect(plain(await wallet({ ETH, USDT }))).toEqual({
    equityUsdt: '13955.91957457',
    availableUsdt: '13000',
  });
  await expect(wallet({ ETH })).rejects.toThrow('no USDT balance');
});

test('a position is named by its index, and 0 is neither an index nor a price', async () => {
  const short = { isLong: '0', isCross: 1, positionIndex: '0', liquidationPrice: '99000' };
  const rows = [positionRow(), positionRow(short), positionRow({ total: '0', avgPrice: '0' })];
  const { venue } = scriptedDoex({ 'GET positions': rows });
  const both = { market: BTC, contracts: '100', entryPrice: '95430', markPrice: '95647.4' };
  const marginUsdt = '961.4842';
  expect(plain(await venue.positions([BTC]))).toEqual([
    { ...both, marginUsdt, side: 'long', marginMode: 'isolated', id: '1858796203241713152' },
    { ...both, marginUsdt, side: 'short', marginMode: 'cross', liquidationPrice: '99000' },
  ]);
});

test('leverage is per side, and 0 is no setting', async () => {
  expect(plain(await scriptedDoex().venue.leverage(BTC, 'short'))).toEqual({
    leverage: '4',
    marginMode: 'isolated',
  });
  const unset = { isCross: true, leverage: 0, leverageLong: 0, leverageShort: 0 };
  const { venue } = scriptedDoex({ 'GET query_leverage_merge': unset });
  expect(await venue.leverage(BTC, 'long')).toBeUndefined();
});

test('a full list of open orders is read again by market, and is never returned short', async () => {
  const resting = orderRow({ status: 'NEW', origQty: '111', side: 'SELL_CLOSE' });
  const full = Array(100).fill(resting);
  const { venue } = scriptedDoex({
    'GET open_orders': ({ symbol_id: symbol }) => (symbol === SYMBOL ? [resting] : full),
  });
  expect(plain(await venue.openOrders([BTC]))).toEqual([
    {
      ...{ id: '1858796203149438464', clientId: 'abc', market: BTC, createdAtMs: NOW_MS },
      ...{ direction: 'sell', reduceOnly: true, contracts: '111', filled: '0', open: true },
    },
  ]);
  await expect(venue.openOrders(['ETH/USDT'])).rejects.toThrow('100 or more open orders');
});

test('FILLED does not end an order until its quantities agree, or have had time to', async () => {
  const row = orderRow({ symbolId: undefined, symbol: SYMBOL, updateTime: '0', executedQty: '40' });
  const { venue, clock } = scriptedDoex({ 'GET getOrder': row });
  const find = async () => plain(await venue.findOrder(BTC, { orderId: row.orderId }));
  expect(await find()).toMatchObject({ filled: '40', open: true });
  clock.advance(20_001);
  expect(await find()).toMatchObject({ filled: '40', open: false });
});

test.each([-2013, -1143])('an order missed with %d is sought in the history', async (code) => {
  const { venue } = scriptedDoex({
    'GET getOrder': () => refusal(code),
    'GET historyOrders': ({ side }) =>
      side === 'BUY_CLOSE' ? [orderRow({ side, status: 'CANCELED' })] : [],
  });
  const find = (clientId) => venue.findOrder(BTC, { clientId, sinceMs: NOW_MS });
  expect(await find('abc')).toMatchObject({ direction: 'buy', reduceOnly: true, open: false });
  expect(await find('never')).toBeUndefined();
});

test('reads the shape that look-ups, the history and cancels share', async () => {
  const row = {
    ...{ time: '1570760254539', updateTime: '0', orderId: '469965509788581888', symbol: SYMBOL },
    ...{ clientOrderId: '1570760253946', price: '8502.34', origQty: '222', executedQty: '0' },
    ...{ avgPrice: '0', marginLocked: '0.00130552', orderType: 'LIMIT', side: 'BUY_OPEN' },
  };
  const cancelled = { ...row, status: 'CANCELED' };
  const find = async (routes) =>
    plain(await scriptedDoex(routes).venue.findOrder(BTC, { orderId: row.orderId }));
  const order = {
    ...{ id: row.orderId, clientId: '1570760253946', market: BTC, createdAtMs: 1570760254539 },
    ...{ direction: 'buy', reduceOnly: false, contracts: '222', filled: '0' },
  };
  expect(await find({ 'GET getOrder': { ...row, status: 'NEW' } })).toEqual({
    ...order,
    open: true,
  });
  expect(
    await find({ 'GET getOrder': () => refusal(-2013), 'GET historyOrders': [cancelled] }),
  ).toEqual({ ...order, open: false });
  const { send } = scriptedDoex({ 'DELETE cancel': cancelled });
  expect(await send({ kind: 'cancel-order', orderId: row.orderId })).toEqual({ status: 'done' });
});

test('a look-up that is answered with another order is an error', async () => {
  const { venue } = scriptedDoex({ 'GET getOrder': orderRow() });
  await expect(venue.findOrder(BTC, { orderId: '7' })).rejects.toThrow('another order');
});

const fillRow = (fields) => ({
  ...{ time: '1570760582848', tradeId: '469968263995080704', orderId: '469968263793737728' },
  ...{ price: '8531.17', quantity: '100', feeTokenId: 'USDT', fee: '0.00000586', side: 'BUY_OPEN' },
  ...fields,
});

test.each([
  ['BUY_OPEN', 'USDT', { direction: 'buy', side: 'long', feeUsdt: '0.00000586' }],
  ['SELL_CLOSE', 'USDT', { direction: 'sell', side: 'long', feeUsdt: '0.00000586' }],
  ['SELL_OPEN', 'TBTC', { direction: 'sell', side: 'short', feeUsdt: '0' }],
  ['BUY_CLOSE', 'TBTC', { direction: 'buy', side: 'short', feeUsdt: '0' }],
])('reads a %s fill with a fee in %s', async (side, feeTokenId, expected) => {
  const { venue } = scriptedDoex({ 'GET myTrades': [fillRow({ side, feeTokenId })] });
  const ids = { id: '469968263995080704', orderId: '469968263793737728' };
  expect(plain(await venue.fills(BTC, 0))).toEqual([
    { ...ids, ...expected, contracts: '100', price: '8531.17', atMs: 1570760582848 },
  ]);
});

const HISTORY = Array.from({ length: 1050 }, (_, at) => fillRow({ tradeId: String(at + 1) }));

test.each([
  ['toId', 'fromId'],
  ['fromId', 'toId'],
])('fills come whole if %s is the cursor that leads back', async (older, newer) => {
  const { venue } = scriptedDoex({
    'GET myTrades': (query) =>
      HISTORY.filter(({ tradeId }) => +tradeId < (query[older] ?? Infinity))
        .filter(({ tradeId }) => +tradeId > (query[newer] ?? 0))
        .slice(-1000)
        .reverse(),
  });
  expect((await venue.fills(BTC, 0)).map(({ id }) => id)).toEqual(HISTORY.map((it) => it.tradeId));
});

test('fills are an error if both cursors are ignored', async () => {
  const { venue } = scriptedDoex({ 'GET myTrades': HISTORY.slice(-1000) });
  await expect(venue.fills(BTC, 0)).rejects.toThrow('neither cursor');
});
