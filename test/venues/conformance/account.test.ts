import { expect, test } from '@jest/globals';
import { MINUTE_MS } from '../../../lib/domain/clock.ts';
import { createSimulator } from '../../../lib/simulator/simulator.ts';
import { BTC, KEYS, onEveryVenue } from '../support/simulated.ts';

/** Too large for a float. */
const ID = '1611498967211781635';

onEveryVenue(({ name, start, positionMode }) => {
  const idOf = async (venue) => (await venue.wallet()).accountId;

  test('the wallet names the account alike, held or flat, at no lasting cost', async () => {
    const { venue, connect, exchange, cost } = await start({ accountId: ID });
    // Echobit names an account only in its orders and fills.
    expect(await idOf(venue)).toBe(name === 'echobit' ? undefined : ID);
    const usual = await cost(() => venue.wallet());
    exchange.owner.trade(BTC, 'buy', 30);
    expect([await idOf(venue), await idOf(connect())]).toEqual([ID, ID]);
    expect(await cost(() => venue.wallet())).toBe(usual);
    exchange.owner.close(BTC);
    expect([await idOf(venue), await idOf(connect())]).toEqual([ID, ID]);
  });

  test("another account's keys give its id at once", async () => {
    const keys = { ...KEYS };
    const { venue, sim, exchange, clock } = await start({ keys, accountId: '1' });
    exchange.owner.trade(BTC, 'buy', 30);
    expect(await idOf(venue)).toBe('1');
    keys.key = 'another-api-key';
    const markets = [{ market: BTC, price: 60_000 }];
    const account = { credentials: keys, accountId: '2', positionMode };
    const other = createSimulator({ venue: name, clock, markets, ...account });
    other.exchange.owner.trade(BTC, 'buy', 70);
    sim.fetch = other.fetch;
    expect(await idOf(venue)).toBe('2');
  });

  test('the id is there as soon as an outage ends', async () => {
    const { venue, exchange, faults } = await start({ accountId: ID });
    exchange.owner.trade(BTC, 'buy', 30);
    faults.inject({ on: 'any', times: Infinity, effect: 'server-error' });
    for (let tries = 0; tries < 10; tries++) await expect(venue.wallet()).rejects.toThrow();
    faults.clear();
    expect(await idOf(venue)).toBe(ID);
  });

  test('fills name their side wherever both can be held', async () => {
    const { venue, exchange, startMs } = await start();
    for (const direction of ['buy', 'sell']) {
      exchange.owner.trade(BTC, direction, 30);
      exchange.owner.close(BTC);
    }
    expect((await venue.fills(BTC, startMs)).map(({ side }) => side)).toEqual(
      positionMode === 'one-way' ? Array(4).fill(undefined) : ['long', 'long', 'short', 'short'],
    );
  });

  // The other venues' 20 pages hold more fills than the simulator keeps.
  if (!['xyt', 'cointr'].includes(name)) return;

  test('a history of over 20 pages fails, and is then left alone for a minute', async () => {
    const { venue, exchange, clock, cost, startMs } = await start({ enforceRateLimits: false });
    for (let count = 0; count < 1000; count++) {
      exchange.owner.trade(BTC, 'buy', 5);
      exchange.owner.close(BTC);
    }
    clock.advance(2 * MINUTE_MS);
    const recentMs = clock.nowMs();
    exchange.owner.trade(BTC, 'buy', 5);
    const read = (sinceMs) =>
      venue.fills(BTC, sinceMs).then(
        (fills) => fills.length,
        (error) => error.message,
      );
    const fails = async () => expect(await read(startMs)).toMatch('does not end within 20 pages');
    await fails();
    clock.advance(MINUTE_MS - 1);
    expect(await cost(fails)).toBe(0);
    expect(await read(recentMs)).toBe(1);
    clock.advance(1);
    expect(await cost(fails)).toBe(20);
  });
});
