import { expect, test } from '@jest/globals';
import { MINUTE_MS } from '../../../lib/domain/clock.ts';
import { plain } from '../../support/plain.ts';
import { close, open } from '../support/simulated.ts';
import { BTC, ETH, ok, PLACED, positionRow, reply, scriptedCointr } from './scripted.ts';

const BALANCE = ok([
  { ccy: 'TRY' },
  { acctid: 100002, ccy: 'USDT', totalEq: 21.2578704748, cashBal: '19.6360404748', freeBal: '0' },
]);
const HEDGED = ok({ posMode: 'long_short_mode' });
const holding = (...rows) => scriptedCointr({ 'GET /account/positions': ok(rows) }).venue;

test('reads the USDT balance, and the position mode once a minute', async () => {
  const { venue, clock, answers } = scriptedCointr({ 'GET /account/balance': BALANCE });
  const wallet = { equityUsdt: '21.2578704748', availableUsdt: '0', accountId: '100002' };
  expect(plain(await venue.wallet())).toEqual(wallet);
  answers['GET /account/config'] = HEDGED;
  expect(plain(await venue.wallet())).toEqual(wallet);
  clock.advance(MINUTE_MS);
  expect((await venue.wallet()).unsupported).toMatch(/switch it to one-way mode/);
});

test('a balance without USDT is an error, not a total loss', async () => {
  const { venue } = scriptedCointr({ 'GET /account/balance': ok([]) });
  await expect(venue.wallet()).rejects.toThrow('Transfer USDT');
});

test('no order is sent after a switch to hedge mode', async () => {
  const { venue, clock, answers, send, bodies } = scriptedCointr({
    'GET /account/balance': BALANCE,
  });
  await venue.wallet();
  answers['GET /account/config'] = HEDGED;
  clock.advance(5000);
  const refusal = { status: 'refused', reason: expect.stringContaining('NET_MODE') };
  expect(await send(open('long', 1))).toMatchObject(refusal);
  expect(await send(close('long', 1))).toMatchObject(refusal);
  expect(bodies()).toEqual([]);
});

test('a mode that cannot be read holds an entry back, but not an exit', async () => {
  const { send, bodies } = scriptedCointr({
    'GET /account/config': () => reply(500, ''),
    'POST /trade/order': PLACED,
  });
  expect((await send(open('long', 1))).status).toBe('retryable');
  expect((await send(close('long', 1))).status).toBe('done');
  expect(bodies()).toMatchObject([{ flags: 'REDUCE_ONLY' }]);
});

test('only an isolated position has margin of its own, and empty ones are left out', async () => {
  const venue = holding(
    positionRow(),
    positionRow({ posSide: 'short', posSz: '0', avgPx: '0' }),
    positionRow({ instId: 'ethusdt', posSide: 'short', posSz: -2, mgnMode: 'isolated', liqPx: 0 }),
  );
  const both = { entryPrice: '24000', leverage: '100' };
  expect(plain(await venue.positions([BTC, ETH]))).toEqual([
    {
      ...both,
      market: BTC,
      side: 'long',
      contracts: '1',
      marginMode: 'cross',
      liquidationPrice: '2251.16',
    },
    {
      ...both,
      market: ETH,
      side: 'short',
      contracts: '2',
      marginMode: 'isolated',
      marginUsdt: '0.18748',
    },
  ]);
});

test.each([{ posSide: 'NET' }, { posSz: -1 }, { avgPx: 0 }, { instId: undefined }])(
  'a position with %j is an error',
  async (fields) => {
    const read = holding(positionRow(fields)).positions([BTC]);
    await expect(read).rejects.toMatchObject({ kind: 'unreadable' });
  },
);

test('reads the leverage setting', async () => {
  const { venue } = scriptedCointr({
    'GET /trade/config': { code: '0', msg: '', data: [{ mgnMode: 'cross', lever: '10' }] },
  });
  expect(plain(await venue.leverage(BTC, 'long'))).toEqual({ leverage: '10', marginMode: 'cross' });
});
