import { once } from 'node:events';
import { createAdaptorServer } from '@hono/node-server';
import { describe, expect, test } from '@jest/globals';
import { handle } from 'hono/aws-lambda';
import { parseConfig } from '../../lib/config/parse.ts';
import { BUY, TOKEN, useWebhook } from './hooks-support.ts';

const webhook = useWebhook();
const configWith = (keys) =>
  parseConfig(`
accounts:
  main: { venue: gate, paper: true, markets: [BTC/USDT], protect: { stopLoss: 2% } }
strategies:
  trend: { accounts: [main], ${keys} }`);
const guarded = (keys) => webhook({ config: configWith(keys) });

describe('allowFrom', () => {
  async function sendFrom(app, sourceIp, token = TOKEN) {
    const reply = await handle(app)({
      version: '2.0',
      rawPath: `/hooks/trend/${token}`,
      headers: { host: 'api.example.com', 'x-forwarded-for': '52.89.214.238' },
      requestContext: { domainName: 'api.example.com', http: { method: 'POST', sourceIp } },
      body: JSON.stringify(BUY),
    });
    return reply.statusCode;
  }

  test.each([
    ['52.32.178.7', 200],
    ['::ffff:203.0.113.9', 200],
    ['2001:db8::1', 200],
    ['192.0.2.1', 403],
    [undefined, 403],
  ])('the gateway address %s gets %i, whatever a header says', async (address, code) => {
    const { app } = guarded('allowFrom: [TradingView, 203.0.113.0/24, "2001:db8::/32"]');
    expect(await sendFrom(app, address)).toBe(code);
  });

  test.each([
    ['127.0.0.1', 200],
    ['tradingview', 403],
  ])("locally the socket's address counts: %s gives %i", async (allowed, code) => {
    const server = createAdaptorServer({ fetch: guarded(`allowFrom: ${allowed}`).app.fetch });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const reply = await fetch(`http://127.0.0.1:${server.address().port}/hooks/trend/${TOKEN}`, {
      method: 'POST',
      body: JSON.stringify(BUY),
      headers: { 'x-forwarded-for': '52.89.214.238' },
    });
    server.closeAllConnections();
    server.close();
    expect(reply.status).toBe(code);
  });

  test('a wrong address costs one write a burst, and none with a wrong token', async () => {
    const { app, calls, clock, journal } = guarded('allowFrom: tradingview');
    expect(await sendFrom(app, '192.0.2.1', 'wrong')).toBe(401);
    expect(calls).toEqual([]);
    for (const waitMs of [0, 599_000, 599_000, 600_000]) {
      clock.advance(waitMs);
      await sendFrom(app, '192.0.2.1');
    }
    expect(calls).toEqual(['appendJournal', 'appendJournal']);
    expect((await journal())[0].message).toContain('192.0.2.1');
  });

  test.each(['example.com', '203.0.113.0/33', '[203.0.113.0/]'])('%s is refused', (text) => {
    expect(() => configWith(`allowFrom: ${text}`)).toThrow(/allowFrom.*is not tradingview/);
  });
});

describe('the rate limit', () => {
  const limited = () => guarded('maxAlertsPerMinute: 1');
  const { symbol, time } = BUY;

  test('entries past it get 429 and one warning, until the minute ends', async () => {
    const { post, signals, journal, clock } = limited();
    const codes = [];
    for (const size of [1, 2, 3, 4]) {
      clock.advance(1000);
      codes.push((await post({ ...BUY, size })).code);
    }
    expect(codes).toEqual([200, 429, 429, 429]);
    expect(await signals('main')).toHaveLength(1);
    expect(await journal()).toHaveLength(1);
    clock.advance(60_000);
    expect((await post(BUY)).status).toBe('accepted');
    expect((await post({ ...BUY, size: 2 })).code).toBe(429);
  });

  test('a duplicate takes no place, and is not barred when there is none', async () => {
    const { post, signals, clock } = guarded('maxAlertsPerMinute: 2');
    const statuses = [];
    for (const size of [1, 1, 1, 2, 1]) {
      clock.advance(1000);
      statuses.push((await post({ ...BUY, size })).status);
    }
    expect(statuses).toEqual(['accepted', 'duplicate', 'duplicate', 'accepted', 'duplicate']);
    expect((await signals('main')).map((it) => it.exitsOnly)).toEqual([undefined, undefined]);
  });

  test.each([
    [{ position: 'flat' }, 'accepted'],
    [{ action: 'close' }, 'accepted'],
    [{ action: 'cancel' }, 'accepted'],
    [{ action: 'protect', stopLoss: '1%' }, 'accepted'],
    [{ action: 'sell', size: 1 }, 'exits-only'],
    [{ position: 'long', size: 0.1 }, 'exits-only'],
  ])('%j is still delivered, as %s', async (fields, status) => {
    const { post, signals } = limited();
    await post(BUY);
    const reply = await post({ symbol, time, ...fields });
    expect(reply.status).toBe(status);
    const { exitsOnly = false } = (await signals('main')).find(({ id }) => id === reply.id);
    expect(exitsOnly).toBe(status === 'exits-only');
  });
});

test('a run of unreadable alerts is journalled in part, and blocks no good one', async () => {
  const { post, journal } = webhook();
  for (let n = 0; n < 25; n++) expect((await post(`{broken ${n}`)).code).toBe(400);
  expect(await journal()).toHaveLength(21);
  expect((await post(BUY)).status).toBe('accepted');
});

test("a body is read in the request's charset", async () => {
  const { app, signals } = webhook();
  await app.request(`/hooks/trend/${TOKEN}`, {
    method: 'POST',
    body: Buffer.from(JSON.stringify({ ...BUY, note: '\xe4\xe0' }), 'latin1'),
    headers: { 'content-type': 'text/plain; charset="windows-1251"' },
  });
  expect(await signals('main')).toMatchObject([{ note: 'да' }]);
});
