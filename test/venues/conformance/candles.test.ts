import { expect, test } from '@jest/globals';
import { DAY_MS, MINUTE_MS } from '../../../lib/domain/clock.ts';
import { BTC, onEveryVenue } from '../support/simulated.ts';

const PER_REQUEST = { gate: 2000, echobit: 500, doex: 1000, xyt: 200, cointr: 2000 };
const KEPT = { cointr: 2000 };

const minutesFrom = (firstMs, count) =>
  Array.from({ length: count }, (_, at) => firstMs + at * MINUTE_MS);
const startsOf = (candles) => candles.map(({ startMs }) => startMs);

onEveryVenue(({ start, can, name }) => {
  const perRequest = PER_REQUEST[name];

  /** The price dips to 59,000 in the eleventh minute, and then time passes. */
  async function afterDip(laterMs, skewMs = 0) {
    const account = await start();
    const { venue, clock, exchange, faults, cost } = account;
    clock.advance(10 * MINUTE_MS);
    for (const price of [59_000, 60_000]) exchange.setPrice(BTC, price);
    clock.advance(laterMs);
    faults.skewClock(skewMs);
    await Promise.all([venue.instruments([BTC]), venue.wallet()]);
    const read = async (sinceMs, untilMs, priceType = can.priceTypes[0]) => {
      let candles;
      const requests = await cost(async () => {
        candles = await venue.candles(BTC, priceType, sinceMs, untilMs);
      });
      return { candles, requests };
    };
    return { ...account, read };
  }

  test('a span holds the candles that start before its end', async () => {
    const { read, startMs } = await afterDip(60 * MINUTE_MS);
    const dipMs = startMs + 10 * MINUTE_MS;
    for (const priceType of can.priceTypes) {
      const before = await read(startMs + 1, dipMs, priceType);
      expect(startsOf(before.candles)).toEqual(minutesFrom(startMs, 10));
      const { candles, requests } = await read(startMs + 1, dipMs + 1, priceType);
      expect(startsOf(candles)).toEqual(minutesFrom(startMs, 11));
      expect([candles.at(-1).low.toString(), requests]).toEqual(['59000', 1]);
    }
  });

  test('an empty span costs nothing, and one that ends in the future runs to the present', async () => {
    const { read, startMs } = await afterDip(MINUTE_MS);
    expect(await read(startMs, startMs)).toEqual({ candles: [], requests: 0 });
    const { candles } = await read(startMs, startMs + 30 * DAY_MS);
    expect(startsOf(candles)).toEqual(minutesFrom(startMs, 12));
  });

  test.each([1, 3, 30])('a span of %d days ago costs a request for each page', async (days) => {
    const { read, startMs, clock } = await afterDip(days * DAY_MS);
    const oldestKeptMs = clock.nowMs() - ((KEPT[name] ?? Infinity) - 1) * MINUTE_MS;
    for (const count of [perRequest, perRequest + 1, 2 * perRequest]) {
      const { candles, requests } = await read(startMs, startMs + count * MINUTE_MS);
      const kept = minutesFrom(startMs, count).filter(
        (atMs) => atMs >= oldestKeptMs && atMs <= clock.nowMs(),
      );
      expect(startsOf(candles)).toEqual(kept);
      expect(requests).toBe(Math.ceil(kept.length / perRequest));
      const dips = candles.filter(({ low }) => low.eq(59_000));
      expect(dips).toHaveLength(startMs >= oldestKeptMs ? 1 : 0);
    }
  });

  test("pieces that follow each other miss nothing, though the venue's clock is ahead", async () => {
    const { read, startMs } = await afterDip(60 * MINUTE_MS, 20_000);
    const ends = [1, 8, 15, 22].map((minutes) => startMs + minutes * MINUTE_MS);
    const seen = new Set();
    for (const [at, untilMs] of ends.slice(1).entries()) {
      for (const atMs of startsOf((await read(ends[at], untilMs)).candles)) seen.add(atMs);
    }
    expect([...seen]).toEqual(minutesFrom(startMs + MINUTE_MS - 20_000, 22));
  });

  test('a span too long to page through costs one request at most', async () => {
    const { venue, cost, startMs } = await afterDip(30 * DAY_MS);
    const read = () => venue.candles(BTC, can.priceTypes[0], startMs);
    const requests = await cost(async () => {
      if (KEPT[name]) expect(await read()).toHaveLength(KEPT[name]);
      else await expect(read()).rejects.toThrow(`ask for ${20 * perRequest} or fewer`);
    });
    expect(requests).toBe(KEPT[name] ? 1 : 0);
  });
});
