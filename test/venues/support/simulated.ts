// An adapter joined to the simulator over HTTP. Sizes are in contracts of 0.0001 BTC at 60000.
import { afterEach, describe, expect } from '@jest/globals';
import { decimal, min, sum } from '../../../lib/domain/decimal.ts';
import { contracts } from '../../../lib/domain/quantity.ts';
import { serveSimulator } from '../../../lib/simulator/server.ts';
import { createSimulator } from '../../../lib/simulator/simulator.ts';
import { VENUES } from '../../../lib/venues/catalog.ts';
import { connectVenue } from '../../../lib/venues/connect.ts';
import { manualClock } from '../../support/clock.ts';

export const BTC = 'BTC/USDT';
export const KEYS = { key: 'the-api-key', secret: 'the-api-secret' };

/** One line for each position mode in which a venue is traded. */
const ACCOUNTS = [
  ['gate', 'one-way'],
  ['gate', 'hedge'],
  ['echobit', 'hedge'],
  ['doex', 'hedge'],
  ['doex', 'split'],
  ['xyt', 'split'],
  ['cointr', 'one-way'],
];

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

export async function simulated(name, { keys = KEYS, recordReplies = false, ...options } = {}) {
  const clock = manualClock();
  const markets = [{ market: BTC, price: 60_000 }];
  const sim = createSimulator({ venue: name, clock, credentials: KEYS, markets, ...options });
  const server = await serveSimulator(sim);
  servers.push(server);
  const credentials = async () => keys;
  const replies = [];
  const recordingFetch = async (...request) => {
    const reply = await fetch(...request);
    if (recordReplies) replies.push(await reply.clone().text());
    return reply;
  };
  const connect = () =>
    connectVenue(name, {
      baseUrl: server.url,
      testnet: false,
      credentials,
      clock,
      fetch: recordingFetch,
    });
  const venue = connect();

  let sent = 0;
  const send = (command, { market = BTC, clientId = `pg${++sent}` } = {}) => {
    const needsLeverage = command.kind === 'open' && venue.capabilities.leverage === 'per-order';
    const whole = needsLeverage ? { leverage: decimal(10), ...command } : command;
    return venue.send({ market, command: whole, clientId, signedAtMs: clock.nowMs() });
  };
  const done = async (command, request) => {
    const outcome = await send(command, request);
    expect(outcome).toMatchObject({ status: 'done' });
    return outcome;
  };
  /** As the planner exits: position by position, and never past the largest order. */
  const exit = async (side, size) => {
    const [{ maxContracts }] = await venue.instruments([BTC]);
    const onSide = async () => (await venue.positions([BTC])).filter((it) => it.side === side);
    const total = (positions) => sum(positions.map((it) => it.contracts));
    let positions = await onSide();
    const toKeep = total(positions).minus(size);
    while (total(positions).gt(toKeep)) {
      const [{ id: positionId, contracts: own }] = positions;
      const before = total(positions);
      const part = min(min(before.minus(toKeep), own), maxContracts ?? own);
      await done({ ...reduce(side, part), whole: part.eq(before), positionId });
      positions = await onSide();
      expect(total(positions).lt(before)).toBe(true);
    }
  };
  /** What the venue really holds on each side, as "long 30". */
  const held = (market = BTC) =>
    ['long', 'short'].flatMap((side) => {
      const positions = sim.exchange.positions(market).filter((it) => it.side === side);
      return positions.length === 0 ? [] : `${side} ${sum(positions.map((it) => it.contracts))}`;
    });
  const requestsOf = async (work) => {
    const requests = [];
    const stopListening = sim.onRequest((request) => requests.push(request));
    await work();
    stopListening();
    return requests;
  };
  const cost = async (work) => (await requestsOf(work)).length;
  const { exchange, faults } = sim;
  const helpers = { connect, send, done, exit, held, requestsOf, cost };
  return { venue, clock, sim, exchange, faults, replies, startMs: clock.nowMs(), ...helpers };
}

/** Whether the venue's own reply says why it turns an order down. A bare code proves nothing. */
async function explainsRefusals(start) {
  const { send, replies } = await start({ balanceUsdt: 1, recordReplies: true });
  await send(open('long', 1000));
  return replies.some((reply) => /insufficient|not.enough/i.test(reply));
}

/** Defines the tests once for each account. `can` is its venue's capability table. */
export function onEveryVenue(defineTests) {
  for (const name of Object.keys(VENUES)) {
    const accounts = ACCOUNTS.filter(([venue]) => venue === name);
    if (accounts.length === 0) throw new Error(`Add ${name} to ACCOUNTS`);
    describe.each(accounts)('%s in %s mode', (_name, positionMode) => {
      const start = (options) => simulated(name, { positionMode, ...options });
      const expectRefusal = async (outcome, code) => {
        if (outcome.status === 'unknown') expect(await explainsRefusals(start)).toBe(false);
        else expect(outcome).toMatchObject({ status: 'refused', code });
      };
      const { capabilities: can, rateLimits } = VENUES[name];
      defineTests({ name, start, can, rateLimits, positionMode, expectRefusal });
    });
  }
}

export const open = (side, size, terms = {}) => ({
  kind: 'open',
  side,
  contracts: contracts(size),
  ...terms,
});

export const limit = (side, size, price) => open(side, size, { limitPrice: decimal(price) });

export const reduce = (side, size) => ({ ...open(side, size), kind: 'close', whole: false });

export const close = (side, size) => ({ ...reduce(side, size), whole: true });

export const trigger = (side, role, price, terms = {}) => ({
  kind: 'place-trigger',
  side,
  role,
  price: decimal(price),
  priceType: 'mark',
  ...terms,
});

export const setLeverage = (leverage, marginMode) => ({
  kind: 'set-leverage',
  side: 'long',
  leverage: decimal(leverage),
  marginMode,
});

export const changeMargin = (deltaUsdt, side = 'long') => ({
  kind: 'change-margin',
  side,
  deltaUsdt: decimal(deltaUsdt),
});
