// What the market, the owner and the venue do. Each act is done to the simulated venues here, and a
// run that has a model is told of it too.
import { signOf, sum } from './model/terms.ts';
import { startProcess, TOKEN } from './processes.ts';

export const round = (price) => Number(price.toFixed(2));

export function lookAtBooks(world) {
  for (const account of Object.keys(world.sims)) world.emit('books', account);
}

/** The mark and the index keep their distance from the last price. */
export function setQuote(world, market, change) {
  const before = world.quotes[market];
  const { last, premium, halfSpread, fundingRate } = { ...before, ...change };
  const prices = { last, mark: round(last + premium), index: round(last + premium / 2) };
  const quote = { ...prices, premium, halfSpread, fundingRate };
  world.say(`price ${market} ${JSON.stringify(quote)}`);
  if (before) lookAtBooks(world);
  world.quotes[market] = quote;
  world.history.of(`quote ${market}`).set(quote);
  world.stir();
  for (const { exchange } of Object.values(world.sims)) {
    if (!exchange.markets().includes(market)) continue;
    exchange.setPrice(market, prices);
    if (fundingRate !== before?.fundingRate) exchange.setFundingRate(market, fundingRate);
    if (before) continue;
    const level = (sign) => [[round(last + sign * halfSpread), 1e9]];
    exchange.setBook(market, { bids: level(-1), asks: level(1) });
  }
  if (before) lookAtBooks(world);
}

export function drawPrice({ random, quotes, count }, market) {
  const isGap = random.chance(0.08);
  if (isGap) count('fault: price gap');
  const percent = (random.int(-100, 100) / 100) * (isGap ? 14 : 1.6);
  return round(Math.min(Math.max(quotes[market].last * (1 + percent / 100), 70), 130));
}

/** Each does something to one market, or gives nothing if there is nothing to do it to. */
const BY_HAND = {
  'owner opens'({ owner }, { market, random }) {
    return owner.trade(market, random.pick(['buy', 'sell']), random.pick([50, 120, 280]));
  },
  'owner adds': ({ owner }, { market, position }) =>
    position && owner.trade(market, position.side === 'long' ? 'buy' : 'sell', 50),
  'owner closes': ({ owner }, { market, position }) =>
    position && owner.close(market, { positionId: position.id }),
  'owner reduces': ({ owner }, { market, position }) =>
    position &&
    owner.close(market, { positionId: position.id, contracts: Math.floor(position.contracts / 2) }),
  'owner places an order'(exchange, { market, ownerOrder, book }) {
    // With an order open, a venue may refuse the bot its margin mode.
    const { marginMode = 'isolated' } = book.settings();
    const isSet = ['long', 'short'].every(
      (it) => exchange.leverage(market, it).marginMode === marginMode,
    );
    return isSet && !ownerOrder && exchange.owner.placeLimit(market, 'buy', 100, 40);
  },
  'owner cancels an order': ({ owner }, { order }) => order && owner.cancelOrder(order.id),
  'owner cancels a trigger'({ owner }, { trigger, book }) {
    if (trigger?.role === 'stop') book.stopRemovedAtMs = book.nowMs;
    return trigger && owner.cancelTrigger(trigger.id);
  },
  'owner moves a trigger'({ owner }, { trigger, book, random }) {
    if (!trigger) return undefined;
    const price = round(Number(trigger.price) + random.pick([0.31, -0.31]));
    const moved = owner.moveTrigger(trigger.id, price);
    if (!trigger.clientId) book.movedByHand.add(trigger.id);
    if (trigger.role !== 'stop') return moved;
    (book.life.movedByHand ??= []).push(price);
    book.stopMovedAtMs = book.nowMs;
    return moved;
  },
  'owner raises leverage'({ owner }, { market, position, book }) {
    if (!position || !book.venue.showsLeverage) return undefined;
    book.leverageByHand = position.leverage.toNumber() + 1;
    return owner.setLeverage(market, book.leverageByHand) ?? true;
  },
  'auto-deleverage': (exchange, { market, position }) =>
    position && exchange.autoDeleverage(market, { positionId: position.id }),
  'partial fill of a resting order': (exchange, { order }) =>
    order && exchange.fillResting(order.id, 40),
  funding: (exchange, { market, position }) => position && (exchange.payFunding(market) ?? true),
};
export const HAND_ACTS = Object.keys(BY_HAND);

const ACTS = {
  ...BY_HAND,
  'owner buys': ({ owner }, { market }) => owner.trade(market, 'buy', 120),
  'owner sells': ({ owner }, { market }) => owner.trade(market, 'sell', 120),
};

/** Gives the order or trigger that came of it. */
export function actByHand(world, account, market, kind) {
  const { random } = world;
  const book = world.bookOf(account, market);
  const { exchange } = book;
  lookAtBooks(world);
  const things = {
    ...{ market, random, book },
    position: random.pick(exchange.positions(market)),
    trigger: random.pick(exchange.openTriggers(market)),
    order: book.resting()[0],
    ownerOrder: exchange.openOrders(market).find(({ origin }) => origin === 'owner'),
  };
  let result;
  try {
    result = ACTS[kind](exchange, things);
  } catch (error) {
    // The venue refuses the owner too, for example a size below its minimum.
    if (error instanceof TypeError) throw error;
  }
  if (!result) return undefined;
  world.count(`fault: ${kind}`);
  world.stir();
  lookAtBooks(world);
  const held = sum(exchange.positions(market), (it) => signOf(it.side) * it.contracts);
  world.say(`HAND ${kind}: ${book.name} ${result.price ?? ''}, which now holds ${held}`);
  return result;
}

/** The owner closes and cancels whatever is left in a market. */
export function tidyByHand({ world, exchange, market, name }) {
  world.say(`HAND owner clears ${name}`);
  for (const { id } of exchange.openOrders(market)) exchange.owner.cancelOrder(id);
  for (const { id } of exchange.positions(market))
    exchange.autoDeleverage(market, { positionId: id });
  world.stir();
  lookAtBooks(world);
}

/** `paused` is 'perhaps' until the API has answered, and stays so if it never does. */
export function control(world, route) {
  const [paused, flattening] = ['paused', 'flattening'].map((name) => world.history.of(name));
  world.count(`fault: owner asks to ${route}`);
  world.say(`OWNER ${route}`);
  world.stir();
  if (route === 'flatten') flattening.set(true);
  if (paused.now !== (route !== 'resume')) paused.set('perhaps');
  const asked = (world.lastControl = {});
  const request = { method: 'POST', headers: { Authorization: `Bearer ${TOKEN}` } };
  const process = startProcess(world, 'api');
  const isAlone = ![...world.running].some((it) => it.isControl);
  process.isControl = true;
  void process.run(async () => {
    const reply = await process.api().request(`/api/${route}`, request);
    if (reply.ok && isAlone && world.lastControl === asked) paused.set(route !== 'resume');
  });
}

export function noteConfig({ history, scenario: { file } }) {
  history.of('ratio').set(file.mirrors[0]?.ratio ?? 0);
  for (const [name, account] of Object.entries(file.accounts)) {
    history.of(`config ${name}`).set({ limits: { ...account.limits } });
  }
}
