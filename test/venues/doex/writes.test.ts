import { expect, test } from '@jest/globals';
import { signedQuery } from '../../../lib/venues/doex/signing.ts';
import { plain } from '../../support/plain.ts';
import { changeMargin, close, limit, open, reduce } from '../support/simulated.ts';
import { setLeverage, trigger } from '../support/simulated.ts';
import { BTC, contractRow, KEYS, NOW_MS, orderRow, positionRow, refusal } from './scripted.ts';
import { scriptedDoex, SUCCESS, SYMBOL } from './scripted.ts';

const SPLIT = { 'GET get_position_merge_mode': { mergeMode: 1, symbolId: SYMBOL } };

test('reproduces the published signature', () => {
  const secret = 'lH3ELTNiFxCQTmi9pPcWWikhsjO04Yoqw3euoHUuOLC3GYBW64ZqzQsiOEHXQS76';
  const order = { symbol: 'ETHBTC', side: 'BUY', type: 'LIMIT', timeInForce: 'GTC' };
  const query = { ...order, quantity: 1, price: '0.1', recvWindow: 5000 };
  expect(signedQuery(query, secret, 1538323200000)).toBe(
    'symbol=ETHBTC&side=BUY&type=LIMIT&timeInForce=GTC&quantity=1&price=0.1&recvWindow=5000' +
      '&timestamp=1538323200000' +
      '&signature=5f2750ad7589d1d40757a55342e621a44037dad23b5128cc70e18ec1d1c3f4c6',
  );
});

test('a market entry is one request once its leverage was read, timed from its intent', async () => {
  const { venue, send, requests } = scriptedDoex();
  await Promise.all([venue.instruments([BTC]), venue.leverage(BTC, 'short')]);
  await send(open('short', 100), NOW_MS - 700);
  expect(requests.slice(2)).toEqual([
    {
      route: 'POST order',
      pathname: '/exapi/contract/v1/order',
      key: KEYS.key,
      query: {
        ...{ symbol_id: SYMBOL, client_order_id: 'abc', side: 'SELL_OPEN', is_long: '0' },
        ...{ type: 'LIMIT', price_type: 'MARKET_PRICE', time_in_force: 'IOC' },
        ...{ quantity: '100', leverage: '4', recvWindow: '5000', timestamp: String(NOW_MS - 700) },
        signature: expect.stringMatching(/^[0-9a-f]{64}$/),
      },
    },
  ]);
});

test.each([
  ['FILLED', '0', true],
  ['CANCELED', '40', true],
  ['NEW', '100', false],
])(
  'a reply of %s with %s of 100 executed is judged by the quantity',
  async (status, filled, open_) => {
    const { send } = scriptedDoex({ 'POST order': orderRow({ status, executedQty: filled }) });
    expect(plain(await send(open('long', 100)))).toMatchObject({
      status: 'done',
      order: { id: '1858796203149438464', filled, open: open_ },
    });
  },
);

test('a post-only entry is sent as MAKER, and is refused if it comes back cancelled', async () => {
  const { send, sent } = scriptedDoex({ 'POST order': orderRow({ status: 'CANCELED' }) });
  expect((await send({ ...limit('long', 100, 96_220), postOnly: true })).status).toBe('refused');
  expect(sent('POST order')).toMatchObject([
    { price_type: 'INPUT', price: '96220', time_in_force: 'MAKER' },
  ]);
});

test('a cancel does not pass on its reply, which always says CANCELED', async () => {
  const { send, sent } = scriptedDoex({ 'DELETE cancel': orderRow({ status: 'CANCELED' }) });
  expect(await send({ kind: 'cancel-order', orderId: '7' })).toEqual({ status: 'done' });
  expect(sent('DELETE cancel')).toMatchObject([{ orderId: '7', orderType: 'LIMIT' }]);
});

test('a close in split mode finds its index, unless several positions leave it in doubt', async () => {
  const held = [positionRow({ isLong: '0', positionIndex: '8' }), positionRow()];
  const { send, sent } = scriptedDoex({ ...SPLIT, 'GET positions': held });
  await send(close('short', 150));
  held.push(positionRow({ positionIndex: '9' }));
  expect(await send(close('long', 100))).toMatchObject({ status: 'refused', code: 'other' });
  await send({ ...close('long', 100), positionId: '9' });
  expect(sent('POST order')).toMatchObject([
    { side: 'BUY_CLOSE', is_long: '0', position_index: '8', quantity: '100' },
    { side: 'SELL_CLOSE', is_long: '1', position_index: '9', quantity: '100' },
  ]);
});

test('only a whole close is cut down to what is held', async () => {
  const held = [positionRow({ positionIndex: '0' })];
  const { send, sent } = scriptedDoex({
    'GET positions': held,
    'POST order': ({ quantity }) => (quantity > 100 ? refusal(-2010) : orderRow()),
  });
  expect((await send(reduce('long', 150))).status).toBe('refused');
  expect((await send(close('long', 150))).status).toBe('done');
  expect(sent('POST order').map(({ quantity }) => quantity)).toEqual(['150', '150', '100']);
  held.pop();
  expect(await send(close('long', 150))).toMatchObject({ code: 'no-position' });
});

test('a close goes out when the clock and mode cannot be read; an entry does not', async () => {
  const down = () => new Response(null, { status: 503 });
  const { send, sent } = scriptedDoex({
    'GET brokerInfo': down,
    'GET get_position_merge_mode': down,
  });
  expect((await send(open('long', 100))).status).toBe('retryable');
  expect((await send(close('long', 100))).status).toBe('done');
  expect(sent('POST order')).toMatchObject([{ side: 'SELL_CLOSE' }]);
});

test('a short is 2 for leverage and 0 for margin', async () => {
  const { send, sent } = scriptedDoex({
    'POST update_leverage_merge': SUCCESS,
    'POST modifyMargin': SUCCESS,
  });
  expect((await send({ ...setLeverage(7, 'isolated'), side: 'short' })).status).toBe('done');
  expect((await send({ ...changeMargin(-5, 'short'), positionId: '8' })).status).toBe('done');
  await send(open('short', 100));
  expect(sent('POST update_leverage_merge')).toMatchObject([{ is_long: '2', leverage: '7' }]);
  expect(sent('POST modifyMargin')).toMatchObject([
    { symbol_id: SYMBOL, is_long: '0', amount: '5', type: 'DEC', position_index: '8' },
  ]);
  expect(sent('POST order')).toMatchObject([{ leverage: '7' }]);
});

test('leverage is left alone if the margin mode cannot be changed', async () => {
  const { send, sent } = scriptedDoex({ 'POST set_position_mode': { success: false } });
  expect((await send(setLeverage(7, 'cross'))).status).toBe('refused');
  expect(sent('POST set_position_mode')).toMatchObject([{ is_cross: '1' }]);
  expect(sent('POST update_leverage_merge')).toEqual([]);
});

test('what DOEX cannot do costs no request', async () => {
  const { venue, send, requests } = scriptedDoex();
  const countdown = { kind: 'countdown', timeoutMs: 30_000 };
  for (const command of [trigger('long', 'stop', 1), countdown, setLeverage(2.5, 'cross')]) {
    expect((await send(command)).status).toBe('refused');
  }
  expect([await venue.openTriggers([BTC]), requests]).toEqual([[], []]);
});

test('an expired signature is made again with the new clock, for the same deadline', async () => {
  let serverTime = NOW_MS;
  const { venue, send, sent } = scriptedDoex({
    'GET brokerInfo': () => ({ serverTime, contracts: [contractRow()] }),
    'POST order': ({ timestamp }) => (serverTime - timestamp > 5000 ? refusal(-1021) : orderRow()),
  });
  await venue.instruments([BTC]);
  serverTime += 90_000;
  expect((await send(open('long', 100), NOW_MS - 700)).status).toBe('done');
  expect((await send(open('long', 100), NOW_MS - 5001)).status).toBe('retryable');
  expect(sent('POST order').map(({ timestamp }) => timestamp - NOW_MS)).toEqual([-700, 89_300]);
});

test.each([-1114, -1115])('a close whose IOC is refused with %d goes without it', async (code) => {
  const { send, sent } = scriptedDoex({
    'POST order': (query) => (query.time_in_force ? refusal(code) : orderRow()),
  });
  expect((await send(open('long', 100))).status).toBe('refused');
  expect((await send(close('long', 100))).status).toBe('done');
  expect(sent('POST order').map((query) => query.time_in_force)).toEqual(['IOC', 'IOC', undefined]);
});
