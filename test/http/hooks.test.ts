import { once } from 'node:events';
import { createAdaptorServer } from '@hono/node-server';
import { describe, expect, test } from '@jest/globals';
import { plain } from '../support/plain.ts';
import { BUY, NEXT_TOKEN, SWING_TOKEN, TOKEN, useWebhook } from './hooks-support.ts';

const webhook = useWebhook();

test('an alert is stored for each account, and each is woken', async () => {
  const { post, signals, heardAtMs, journal, wakeUps, clock } = webhook();
  clock.advance(900);
  const reply = await post(`${JSON.stringify(BUY)}\n`, undefined, { 'content-type': 'text/plain' });

  expect(reply).toEqual({ code: 200, id: expect.any(String), status: 'accepted' });
  for (const account of ['main', 'spare']) {
    expect(plain(await signals(account))).toEqual([
      {
        id: reply.id,
        accountKind: { venue: 'gate', mode: 'paper' },
        strategy: 'trend',
        market: 'BTC/USDT',
        firedAtMs: Date.parse(BUY.time),
        receivedAtMs: clock.nowMs(),
        instruction: { kind: 'enter', side: 'long', size: { amount: '0.5', unit: 'coins' } },
        protection: {},
        text: JSON.stringify(BUY),
      },
    ]);
    expect(await heardAtMs(account)).toBe(clock.nowMs());
  }
  expect(wakeUps).toEqual([
    { wakeUp: { kind: 'alert', account: 'main', market: 'BTC/USDT' }, delayMs: 0 },
    { wakeUp: { kind: 'alert', account: 'spare', market: 'BTC/USDT' }, delayMs: 0 },
  ]);
  expect(await journal()).toEqual([]);
});

test('an account that does not trade the symbol is skipped, and the journal says so once', async () => {
  const { post, signals, journal, clock } = webhook();
  const { id } = await post({ ...BUY, symbol: 'ETHUSDT' });
  clock.advance(5000);
  await post({ ...BUY, symbol: 'ETHUSDT' });

  expect(await signals('main')).toHaveLength(1);
  expect(await signals('spare')).toEqual([]);
  expect(await journal()).toMatchObject([
    { event: 'alert-duplicate', alertId: id },
    { account: 'spare', alertId: id, message: expect.stringContaining('does not trade ETH/USDT') },
  ]);
});

test('every heartbeat counts as hearing from the strategy, and trades nothing', async () => {
  const { post, signals, heardAtMs, wakeUps, clock } = webhook();
  await post({ action: 'heartbeat' });
  clock.advance(10_000);

  expect(await post({ action: 'heartbeat' })).toMatchObject({ code: 200 });
  expect(await heardAtMs('spare')).toBe(clock.nowMs());
  expect(await signals('main')).toEqual([]);
  expect(wakeUps).toEqual([]);
});

test('/health answers without touching the store', async () => {
  const { app, calls } = webhook();
  expect((await app.request('/health')).status).toBe(200);
  expect(calls).toEqual([]);
});

test('over HTTP, a body is taken whole or in chunks, with or without a byte-order mark', async () => {
  const server = createAdaptorServer({ fetch: webhook().app.fetch });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/hooks/trend/${encodeURIComponent(NEXT_TOKEN)}`;
  const send = async (body) => (await fetch(url, { method: 'POST', body, duplex: 'half' })).json();
  try {
    const chunks = new Blob(['\uFEFF', JSON.stringify(BUY), '\r\n']).stream();
    expect(await send(chunks)).toMatchObject({ status: 'accepted' });
    expect(await send(JSON.stringify(BUY))).toMatchObject({ status: 'duplicate' });
  } finally {
    server.closeAllConnections();
    server.close();
  }
});

describe('tokens', () => {
  test('every wrong sender gets the same 401, and stores no alert', async () => {
    const { post, calls, wakeUps } = webhook();
    const replies = await Promise.all([
      post(BUY, `trend/${TOKEN}x`),
      post(BUY, `trend/${TOKEN.slice(0, -1)}`),
      post(BUY, `trend/${SWING_TOKEN}`),
      post(BUY, `nobody/${TOKEN}`),
      post(BUY, `constructor/${TOKEN}`),
      post(BUY, 'trend'),
      post({ ...BUY, token: SWING_TOKEN }, 'trend'),
      post('not an alert', 'trend/wrong'),
    ]);
    for (const reply of replies) {
      expect(reply).toEqual({ code: 401, error: 'Unknown strategy or wrong token' });
    }
    expect([...calls, ...wakeUps]).toEqual([]);
  });

  test('a token that is too short opens nothing, and the log says why', async () => {
    const { post, logged } = webhook();
    expect((await post(BUY, 'weak/short')).code).toBe(401);
    expect((await post({ ...BUY, token: '' }, 'weak')).code).toBe(401);
    expect(logged[0]).toEqual({
      strategy: 'weak',
      message: expect.stringContaining('at least 24'),
    });
  });

  test('a token in the body is accepted, and is no part of the content', async () => {
    const { post } = webhook();
    expect((await post({ ...BUY, token: TOKEN }, 'trend')).status).toBe('accepted');
    expect((await post({ ...BUY, token: NEXT_TOKEN }, 'trend')).status).toBe('duplicate');
  });

  test('no token is stored or quoted, wherever in the alert it stands', async () => {
    const { post, signals, journal, logged } = webhook();
    const escaped = JSON.stringify({ ...BUY, note: NEXT_TOKEN }).replace('/', '\\/');
    const replies = [
      await post({ ...BUY, token: TOKEN, id: TOKEN }, 'trend'),
      await post({ ...BUY, token: SWING_TOKEN }),
      await post(escaped),
      await post({ ...BUY, secret: TOKEN, size: TOKEN }),
      await post(`{"token": "${TOKEN}", "symbol": "BTCUSDT, "action": "buy"}`, 'trend'),
    ];
    expect(replies.map(({ code }) => code)).toEqual([200, 200, 200, 400, 400]);
    const kept = JSON.stringify([replies, await signals('main'), await journal(), logged]);
    expect(kept).not.toContain('0123456789abcdef');
  });
});

describe('refusals', () => {
  test.each([
    [{ stoplos: '2%' }, 'stoplos: unknown key; did you mean stopLoss?'],
    [{ symbol: 'SOLUSDT' }, 'which trades BTC/USDT, ETH/USDT'],
    [{ time: '2026-01-05T09:01:01Z' }, 'time: is 61s in the future'],
  ])('%j is answered with its cause and only journalled', async (fields, cause) => {
    const { post, journal, calls, wakeUps } = webhook();
    const alert = { ...BUY, ...fields };

    expect(await post(alert)).toEqual({ code: 400, error: expect.stringContaining(cause) });
    expect(await journal()).toMatchObject([
      {
        event: 'alert-refused',
        level: 'warning',
        strategy: 'trend',
        message: expect.stringContaining(cause),
        alertText: JSON.stringify(alert),
      },
    ]);
    const writes = calls.filter((name) => name !== 'readAccount');
    expect([...writes, ...wakeUps]).toEqual(['appendJournal']);
  });

  test('64 KiB is taken and stored short; a byte more is refused', async () => {
    const { post, signals } = webhook();
    const room = 64 * 1024 - JSON.stringify({ ...BUY, note: '' }).length;
    const tooLarge = { ...BUY, note: `${'x'.repeat(room - 1)}é` };

    expect((await post({ ...BUY, note: 'x'.repeat(room) })).code).toBe(200);
    expect((await post(tooLarge)).code).toBe(413);
    expect((await post(tooLarge, undefined, { 'content-length': '65537' })).code).toBe(413);
    const stored = await signals('main');
    expect(stored).toHaveLength(1);
    expect(JSON.stringify(stored).length).toBeLessThan(3000);
  });
});
