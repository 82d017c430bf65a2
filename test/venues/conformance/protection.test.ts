import { describe, expect, test } from '@jest/globals';
import { decimal } from '../../../lib/domain/decimal.ts';
import { contracts } from '../../../lib/domain/quantity.ts';
import { plain } from '../../support/plain.ts';
import { BTC, changeMargin, limit, onEveryVenue, open } from '../support/simulated.ts';
import { setLeverage, trigger } from '../support/simulated.ts';

/** A venue that wants a target with every stop is sent one that no price will reach. */
const isPlaceholder = ({ role, price }) =>
  role === 'target' && (price.gte(600_000) || price.lte(6000));
const inReach = (triggers) => plain(triggers.filter((it) => !isPlaceholder(it)));

onEveryVenue(({ start, can, expectRefusal }) => {
  const [priceType] = can.priceTypes;
  const stopAt = (price) => trigger('long', 'stop', price, { priceType });
  const holding = async (side = 'long') => {
    const account = await start();
    await account.done(open(side, 30));
    return account;
  };

  if (can.triggers !== 'none') {
    describe('a trigger for the whole position', () => {
      test.each([
        ['long', 'stop', 59_000],
        ['long', 'target', 61_000],
        ['short', 'stop', 61_000],
        ['short', 'target', 59_000],
      ])('as the %s %s at %d closes all that is held by then', async (side, role, price) => {
        const { venue, exchange, done, held } = await holding(side);
        if (role === 'target') {
          await done(trigger(side, 'stop', side === 'long' ? 58_000 : 62_000, { priceType }));
        }
        const { triggerId } = await done(trigger(side, role, price, { priceType }));
        const inRole = async () =>
          inReach(await venue.openTriggers([BTC])).filter((it) => it.role === role);
        const [listed, ...others] = await inRole();
        expect(others).toEqual([]);
        expect(listed).toMatchObject({ id: triggerId, side, role, price: `${price}`, priceType });
        expect(listed).not.toHaveProperty('contracts');

        await done(open(side, 10));
        exchange.setPrice(BTC, price);
        expect(held()).toEqual([]);
        expect(await inRole()).toEqual([]);
        expect(await venue.findTrigger(BTC, triggerId)).toMatchObject({
          state: 'fired',
          firedOrderId: exchange.fills(BTC).at(-1).orderId,
        });
      });

      test.each([
        ['long', 61_000],
        ['short', 59_000],
      ])('as the %s target at %d stands without a stop', async (side, price) => {
        const { exchange, done, held } = await holding(side);
        await done(trigger(side, 'target', price, { priceType }));
        expect(exchange.openTriggers(BTC).map(({ role }) => role)).toEqual(['target']);
        exchange.setPrice(BTC, price);
        expect(held()).toEqual([]);
      });

      test('as a stop stays while a target comes and goes', async () => {
        const { exchange, done } = await holding();
        const stop = { role: 'stop', price: '59000' };
        await done(stopAt(59_000));
        const { triggerId } = await done(trigger('long', 'target', 61_000, { priceType }));
        const both = inReach(exchange.openTriggers(BTC)).sort((a, b) => a.price - b.price);
        expect(both).toMatchObject([stop, { role: 'target', price: '61000' }]);
        await done({ kind: 'cancel-trigger', triggerId });
        expect(inReach(exchange.openTriggers(BTC))).toMatchObject([stop]);
      });

      test.each(can.priceTypes)('follows the %s price alone', async (followed) => {
        const { exchange, done, held } = await holding();
        await done({ ...stopAt(59_000), priceType: followed });
        exchange.setPrice(BTC, { last: 58_000, mark: 58_000, index: 58_000, [followed]: 60_000 });
        expect(held()).toEqual(['long 30']);
        exchange.setPrice(BTC, { [followed]: 59_000 });
        expect(held()).toEqual([]);
      });

      test('is refused as crossed once the price has passed it', async () => {
        const { exchange, send } = await holding();
        expect(await send(stopAt(60_100))).toMatchObject({ status: 'refused', code: 'crossed' });
        expect(exchange.openTriggers(BTC)).toEqual([]);
      });

      test('is cancelled once, and is gone after that', async () => {
        const { venue, exchange, send, done } = await holding();
        const { triggerId } = await done(stopAt(59_000));
        await done({ kind: 'cancel-trigger', triggerId });
        expect(inReach(exchange.openTriggers(BTC))).toEqual([]);
        expect(await venue.findTrigger(BTC, triggerId)).toMatchObject({ state: 'cancelled' });
        expect(await send({ kind: 'cancel-trigger', triggerId })).toMatchObject({ code: 'gone' });
      });
    });
  }

  if (can.triggers === 'sized') {
    test('a sized target takes its part, and never more than is held', async () => {
      const { venue, exchange, done, held } = await holding();
      await done(trigger('long', 'target', 61_000, { priceType, contracts: contracts(20) }));
      await done(trigger('long', 'target', 62_000, { priceType, contracts: contracts(20) }));
      expect(plain(await venue.openTriggers([BTC]))).toMatchObject(
        Array(2).fill({ role: 'target', contracts: '20' }),
      );
      exchange.setPrice(BTC, 61_000);
      expect(held()).toEqual(['long 10']);
      exchange.setPrice(BTC, 62_000);
      expect(held()).toEqual([]);
    });
  }

  if (can.amendsTriggers) {
    const sizes = can.triggers === 'sized' ? [undefined, contracts(30)] : [undefined];
    test.each(sizes)('a stop of size %s moves, and there is still one', async (size) => {
      const { exchange, done } = await holding();
      const { triggerId } = await done({ ...stopAt(59_000), contracts: size });
      const moved = await done({
        ...stopAt(59_500),
        contracts: size,
        kind: 'amend-trigger',
        triggerId,
      });
      expect(inReach(exchange.openTriggers(BTC))).toMatchObject([
        { id: moved.triggerId, price: '59500', reduceOnly: true },
      ]);
    });
  }

  if (can.attachedStop !== 'none') {
    test('a stop that is attached to the entry is there with the fill', async () => {
      const { venue, exchange, done, held } = await start();
      await done(open('long', 30, { attachedStop: { price: decimal(59_000), priceType } }));
      const listed = plain(await venue.openTriggers([BTC]));
      expect(listed).toMatchObject([{ side: 'long', role: 'stop', price: '59000' }]);
      expect([exchange.orders(BTC)[0].id, undefined]).toContain(listed[0].parentOrderId);
      exchange.setPrice(BTC, 59_000);
      expect(held()).toEqual([]);
    });
  }

  if (can.leverage === 'per-market') {
    test.each(['isolated', 'cross'])(
      'leverage changes, and margin stays %s',
      async (marginMode) => {
        const { venue, exchange, done } = await start();
        exchange.owner.setLeverage(BTC, 20, marginMode);
        await done(open('long', 30));
        expect(plain(await venue.leverage(BTC, 'long'))).toEqual({ leverage: '20', marginMode });

        await done(setLeverage(7, marginMode));
        const expected = { leverage: '7', marginMode };
        expect(plain(exchange.leverage(BTC))).toEqual(expected);
        expect(plain(await venue.leverage(BTC, 'long'))).toEqual(expected);
        // A position need not show its leverage, but must not show the old one.
        const [position] = plain(await venue.positions([BTC]));
        expect({ leverage: '7', ...position }).toMatchObject(expected);
      },
    );

    test("leverage past the contract's ceiling is refused", async () => {
      const { exchange, send } = await start();
      await expectRefusal(await send(setLeverage(500, 'isolated')), 'other');
      expect(plain(exchange.leverage(BTC)).leverage).toBe('10');
    });
  }

  const lacking = [
    [can.triggers === 'none', stopAt(59_000)],
    [
      can.triggers !== 'sized',
      trigger('long', 'target', 61_000, { priceType, contracts: contracts(10) }),
    ],
    [!can.postOnly, { ...limit('long', 30, 59_000), postOnly: true }],
    [!can.countdown, { kind: 'countdown', timeoutMs: 30_000 }],
    [!can.changesMargin, changeMargin(5)],
    [can.leverage === 'per-order', setLeverage(5, 'isolated')],
  ].flatMap(([lacks, command]) => (lacks ? [command] : []));
  if (lacking.length > 0) {
    test('what the venue lacks is refused with nothing sent', async () => {
      const { send, cost } = await holding();
      for (const command of lacking) {
        expect(await cost(async () => expect((await send(command)).status).toBe('refused'))).toBe(
          0,
        );
      }
    });
  }

  if (can.changesMargin) {
    test.each(['long', 'short'])('margin goes into a %s and comes out again', async (side) => {
      const { venue, exchange, done } = await holding(side);
      const [{ marginUsdt: before }] = exchange.positions(BTC);
      await done(changeMargin('12.5', side));
      await done(changeMargin('-2.25', side));
      const expected = [{ marginUsdt: before.plus('10.25').toString() }];
      expect(plain(exchange.positions(BTC))).toMatchObject(expected);
      expect(plain(await venue.positions([BTC]))).toMatchObject(expected);
    });
  }
});
