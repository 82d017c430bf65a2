import { describe, expect, test } from '@jest/globals';
import { BUY, SWING_TOKEN, TOKEN, useWebhook } from './hooks-support.ts';

const webhook = useWebhook();
const UNTIMED = { ...BUY, time: undefined };
const ALERTS = [
  ['with a time', BUY],
  ['without a time', UNTIMED],
];
const fail = async () => {
  throw new Error('out of service');
};

describe('duplicates', () => {
  test.each(ALERTS)('four simultaneous copies %s are one alert', async (_, alert) => {
    const { post, signals } = webhook();
    const replies = await Promise.all([1, 2, 3, 4].map(() => post(alert)));

    const statuses = replies.map(({ status }) => status).sort();
    expect(statuses).toEqual(['accepted', 'duplicate', 'duplicate', 'duplicate']);
    expect(new Set(replies.map(({ id }) => id)).size).toBe(1);
    expect(await signals('main')).toHaveLength(1);
  });

  test('with a time, a copy is still a duplicate an hour later', async () => {
    const { post, clock } = webhook();
    await post(BUY);
    clock.advance(3_600_000);
    expect((await post(BUY)).status).toBe('duplicate');
  });

  test('a copy of an alert that was carried out does not bring it back', async () => {
    const { post, signals, store, clock } = webhook();
    const { id } = await post(BUY);
    await store.retireSignals('main', [id], clock.nowMs());
    expect(await post(BUY)).toEqual({ code: 200, id, status: 'duplicate' });
    expect(await signals('main')).toEqual([]);
  });

  test('without a time, a copy is a new alert after 30 s', async () => {
    const { post, signals, clock } = webhook();
    await post(UNTIMED);
    clock.advance(29_000);
    expect((await post(UNTIMED)).status).toBe('duplicate');
    clock.advance(2000);
    expect((await post(UNTIMED)).status).toBe('accepted');
    expect(await signals('main')).toHaveLength(2);
  });

  test('a reused id, or the same text from another strategy, is a new alert', async () => {
    const { post, signals } = webhook();
    await post({ ...BUY, id: 'Long' });
    await post({ ...BUY, id: 'Long', size: 1 });
    await post({ ...BUY, id: 'Long' }, `swing/${SWING_TOKEN}`);
    expect(await signals('main')).toHaveLength(3);
  });
});

describe.each(ALERTS)('a resend %s loses and doubles nothing', (_, alert) => {
  // A claim, then for each of two accounts a stamp and a signal.
  const WRITES = [0, 1, 2, 3, 4];
  const faults = {
    'never arrives': (at) => (run, index) => (index === at ? fail() : run()),
    'lands but its reply is lost': (at) => (run, index) =>
      index === at ? run().then(fail) : run(),
    'and all after it fail': (at) => (run, index) => (index >= at ? fail() : run()),
  };
  const cases = WRITES.flatMap((at) => Object.keys(faults).map((fault) => [at, fault]));

  test.each(cases)('when write %i %s', async (at, fault) => {
    expect((await webhook({ around: faults[fault](at) }).post(alert)).code).toBe(503);

    const { post, signals, heardAtMs, calls, wakeUps, clock } = webhook();
    clock.advance(5000);
    const { code, id } = await post(alert);

    expect(code).toBe(200);
    expect(calls.filter((name) => name !== 'appendJournal')).toHaveLength(WRITES.length);
    expect(wakeUps).toHaveLength(2);
    for (const account of ['main', 'spare']) {
      expect(await signals(account)).toMatchObject([{ id }]);
      expect(await heardAtMs(account)).toBe(clock.nowMs());
    }
  });
});

test('the reply waits for two rounds of store calls, however many accounts there are', async () => {
  let deepestDone = 0;
  const around = async (run) => {
    const round = deepestDone + 1;
    await new Promise(setImmediate);
    const result = await run();
    deepestDone = Math.max(deepestDone, round);
    return result;
  };
  await webhook({ around }).post(BUY);
  expect(deepestDone).toBe(2);
});

test('the worker is woken only once the signals can be read', async () => {
  let found;
  const send = async () => {
    found = [...(await signals('main')), ...(await signals('spare'))];
  };
  const { post, signals } = webhook({ queue: { send } });
  await post(BUY);
  expect(found).toHaveLength(2);
});

test('a failed wake-up is logged, and the alert is still accepted', async () => {
  const { post, signals, logged } = webhook({ queue: { send: fail } });
  expect(await post(BUY)).toMatchObject({ code: 200, status: 'accepted' });
  expect(await signals('main')).toHaveLength(1);
  expect(logged).toMatchObject([{ cause: 'out of service' }]);
});

describe('TradingView is asked to resend', () => {
  test('when the tokens cannot be read', async () => {
    const { post, logged } = webhook({ tokens: { strategyTokens: fail } });
    expect((await post(BUY)).code).toBe(503);
    expect(logged).toMatchObject([{ cause: 'out of service' }]);
    expect(JSON.stringify(logged)).not.toContain(TOKEN);
  });

  test('when a refusal cannot be journalled', async () => {
    expect((await webhook({ around: fail }).post('{broken')).code).toBe(503);
  });

  test('when the store hangs', async () => {
    const { post } = webhook({ around: () => new Promise(() => {}), replyWithinMs: 1 });
    expect((await post(BUY)).code).toBe(503);
  });
});
