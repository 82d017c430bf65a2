// Once all is calm: every alert has ended, and the owner has been told what is true, once.
import { floor, shareOf, signOf, sum } from '../model/terms.ts';
import { endsSide } from './asked.ts';
import { claimedBy } from './entries.ts';
import { reachedDailyLoss } from './exits.ts';

/** One market's record, with a position and its targets, takes about 4 KB. */
const MOST_RECORD_BYTES = 10_000;
/** Beyond that, it may remember the requests of the last few minutes, and nothing older. */
const RECENT = { ms: 11 * 60_000, bytesEach: 250 };

/** An account's own record, its report, its markets, and each name that a strategy has had. */
const MOST_ITEMS = 30;

const unproved = (book) =>
  book.sent.some(({ command, outcome }) => command.kind === 'open' && outcome?.status !== 'done') ||
  book.faultsSince(0, /crash|restart|store/).length > 0;

/** By the name of a market's alarm: whether it can be true once all is calm. */
const MARKET_ALARMS = {
  'foreign-position': ({ holdings }) => holdings.now.theirs > 0,
  'foreign-orders': ({ exchange, market }) =>
    exchange.openOrders(market).some(({ origin }) => origin === 'owner'),
  dust: ({ holdings }) => holdings.now.dust > 0,
  'unknown-order': unproved,
  mirror: ({ account }) => account === 'copy',
  'leverage-drift': (book) =>
    book.leverageByHand ||
    new Set(book.life.leverages).size > 1 ||
    book.life.trades.some((it) => it.adopted),
  liquidation: ({ holdings }) => holdings.now[1] + holdings.now[-1] > 0,
  unconfigured: (book) => !(book.market in book.settings().markets),
  // An adopted position keeps the market's protection when a strategy with its own takes it up.
  'config-differs': ({ world, life }) => world.edited || life.trades.some((it) => it.adopted),
  orphaned: ({ world }) => world.edited,
};

export function checkAlarmsAtRest(book) {
  const { world, name, record, holdings } = book;
  for (const [alarm, { message }] of Object.entries(record.alarms)) {
    if (book.delisted || MARKET_ALARMS[alarm]?.(book)) continue;
    world.violate(
      'no silent failure',
      `${name}: the alarm ${alarm} stands for no reason: ${message}`,
    );
  }
  const isWatched = book.market in book.settings().markets;
  if (holdings.now.theirs > 0 && isWatched && !record.alarms['foreign-position']) {
    const isAllDust = [1, -1].every((it) => !book.isTradable(book.sides[it].theirs, 100));
    if (!isAllDust)
      world.violate('no silent failure', `${name}: the owner's position was never reported`);
  }
  const [alarm] = Object.keys(world.records.get(book.account)?.alarms ?? {}).filter(
    (it) =>
      it === 'venue' || (it === 'daily-loss' && !reachedDailyLoss(book, book.believedSinceMs())),
  );
  if (alarm) world.violate('no silent failure', `${book.account}: the alarm ${alarm} is not true`);
}

export function checkAlertsEnded(world, books) {
  for (const alert of world.alerts.filter((it) => it.acknowledgedAtMs && it.market && !it.judged)) {
    const book = books.get(`main ${alert.market}`);
    const { number, endings, receivedAs } = alert;
    if (endings.length === 0) {
      // An exit stands for as long as an entry before it is unaccounted for, and the owner knows.
      const waits = book.record.alarms['unknown-order'] && receivedAs;
      const isExit = endsSide(alert, 1) || endsSide(alert, -1);
      if (waits && (isExit || alert.ordered)) continue;
      world.violate('no lost alert', `alert ${number} was acknowledged, and never ended`);
      continue;
    }
    alert.judged = true;
    const isOwnedUp = ({ event, message }) =>
      event === 'alert-executed' || /no trace/.test(message);
    if (claimedBy(book, alert) > 0 && !endings.some(isOwnedUp)) {
      world.violate(
        'what was asked',
        `alert ${number} traded, and the owner was told that it did not`,
      );
    }
  }
}

/** Only its own protection, or a refusal of which the owner was told, leaves a follower short. */
export function checkFollower(book, leader) {
  const [mirror] = book.world.scenario.file.mirrors;
  if (!mirror || book.delisted) return;
  const { ratio, tolerance = '2%' } = mirror;
  const positions = leader.exchange.positions(leader.market);
  const share = ratio * sum(positions, (it) => signOf(it.side) * it.contracts);
  const holds = book.sides[1].ours - book.sides[-1].ours;
  const gap = floor(Math.abs(share)) - (Math.sign(share) || -Math.sign(holds)) * holds;
  const slack = Math.abs(share) * shareOf(tolerance) + leader.holdings.now.dust;
  const isOff =
    Math.abs(gap) > slack &&
    book.isTradable(Math.abs(gap) - leader.holdings.now.dust, book.quotes.now.last);
  const sinceMs = Math.min(
    leader.life.trades[0]?.openedAtMs ?? 0,
    ...positions.map((it) => it.openedAtMs - 90_000),
  );
  const isOwnExit = ({ atMs, closed, orderId }) =>
    atMs >= sinceMs &&
    closed.ours > 0 &&
    book.sent.findLast((it) => it.orderId === orderId)?.intent?.reason !== 'mirror';
  const { alarms } = book.record;
  const mayLag =
    book.fills.some(isOwnExit) ||
    book.world.history.of('paused').now ||
    book.world.records.get('copy')?.alarms['daily-loss'] ||
    ['mirror', 'unknown-order', 'foreign-position'].some((name) => alarms[name]);
  if (!isOff || (gap > 0 && holds * share >= 0 && mayLag)) return;
  book.world.violate('what was asked', `the follower holds ${holds}, and its share is ${share}`);
}

/** What is stored in an outbox must reach the journal, and nothing that works may keep growing. */
export async function checkStore(world) {
  if (world.journalled.size < world.notes.length) {
    world.violate('no silent failure', 'an entry never reached the journal');
  }
  for (const account of Object.keys(world.sims)) {
    const items = await world.table.query(`account#${account}`);
    if (items.length > MOST_ITEMS)
      world.violate('no dead end', `${account} has ${items.length} items`);
    for (const { sk, body } of items) {
      const { sent = [], writtenAtMs } = world.bookOf(account, sk.split('#')[1]) ?? {};
      const recent = sent.filter(({ atMs }) => atMs > writtenAtMs - RECENT.ms);
      if (body.length <= MOST_RECORD_BYTES + recent.length * RECENT.bytesEach) continue;
      world.violate('no dead end', `${account} ${sk} has grown to ${body.length} bytes`);
    }
  }
}

/** An alarm may be told again only with other words. */
export function checkToldOnce(world) {
  const standing = new Set();
  world.on('note', ({ event, account, market, message }) => {
    const scope = `${account} ${market} `;
    if (event === 'alarm-cleared') {
      // Only an alarm's latest words are cleared, so the rest of its market's may be told anew.
      for (const key of standing) if (key.startsWith(scope)) standing.delete(key);
    }
    if (event !== 'alarm-raised') return;
    if (standing.has(scope + message)) world.violate('no silent failure', `told twice: ${message}`);
    standing.add(scope + message);
  });
}
