// The checks that hold in every run, whatever fails. Each holds a claim of the bot's to the facts.
import { signOf } from '../model/terms.ts';
import { checkAlarmsAtRest, checkAlertsEnded, checkFollower } from './at-rest.ts';
import { checkStore, checkToldOnce } from './at-rest.ts';
import { followBooks } from './books.ts';
import { checkEnding } from './endings.ts';
import { checkEntryIntent, checkOpeningOrder } from './entries.ts';
import { checkCancel, checkCloseIntent, checkFill } from './exits.ts';
import { followJournal } from './follow-journal.ts';
import { checkClosedTrade, checkLedgerAtRest } from './ledger.ts';
import { checkExposure, checkProtectionAtRest } from './protection.ts';

/** XYT takes no client id, so there an order is known by its terms. */
function requestFor({ sent }, order) {
  const isExit = order.reduceOnly || order.closesAll;
  const fits = ({ clientId, command: { kind, side, contracts } }) =>
    order.clientId
      ? order.clientId.endsWith(clientId)
      : kind === (isExit ? 'close' : 'open') &&
        signOf(side) === signOf(order.direction) * (isExit ? -1 : 1) &&
        (isExit || contracts.eq(order.contracts));
  const isOut = ({ orderId, outcome }) =>
    !orderId && [undefined, 'unknown'].includes(outcome?.status);
  return sent.findLast((it) => fits(it) && isOut(it)) ?? sent.findLast(fits);
}

function checkOrder(book, order) {
  if (order.origin !== 'api') return;
  const { world, name } = book;
  const sent = requestFor(book, order);
  if (sent) sent.orderId = order.id;
  if (order.reduceOnly || order.closesAll) return;
  if (sent?.command.kind === 'close') {
    world.violate('exits only reduce', `${name}: a close was free to open a position`);
  } else if (sent?.intent === undefined) {
    world.violate('no double order', `${name}: an entry was sent that had not been stored`);
  } else {
    checkOpeningOrder(book, order, sent.intent);
  }
}

function checkCommand(book, { command }) {
  const { dryRun, countdownCancel } = book.settings();
  if (
    dryRun ||
    book.world.strangers[book.account] ||
    (command.kind === 'countdown' && !countdownCancel && !book.world.edited)
  ) {
    book.world.violate('hands off', `${book.name}: the config allows no ${command.kind}`);
  }
  if (command.kind.startsWith('cancel')) checkCancel(book, command);
}

export function startAudit(world) {
  const books = followBooks(world);
  const all = [...books.values()];
  world.bookOf = (account, market) => books.get(`${account} ${market}`);
  world.booksOf = (account) => all.filter((it) => it.account === account);

  const closedTrades = new Set();
  followJournal(world, books, {
    onEnding: checkEnding,
    onIntent(book, intent) {
      if (intent.command.kind === 'open') checkEntryIntent(book, intent);
      if (intent.command.kind === 'close') checkCloseIntent(book, intent);
    },
    onClosed(book, entry) {
      const trade = book.record.outbox.trades.find(({ id }) => !closedTrades.has(id));
      closedTrades.add(trade.id);
      book.lastClosed = trade;
      world.count(`closed by: ${trade.reason}`);
      checkClosedTrade(book, entry, trade);
    },
  });
  world.on('record', (account, market, { alarms, trade, dust }) => {
    const book = world.bookOf(account, market);
    for (const { id } of trade?.triggers ?? []) book.triggersSeen.add(id);
    book.concede();
    if (dust && !book.hasLeftDust) book.leaveRest();
    book.hasLeftDust = Boolean(dust);
    Object.assign(book, { sawOwner: 'foreign-position' in alarms, writtenAtMs: book.nowMs });
  });
  world.on('command', (sent) => checkCommand(world.bookOf(sent.account, sent.market), sent));
  world.on('order', checkOrder);
  world.on('fill', checkFill);
  checkToldOnce(world);
  world.every(2500, 2000, () => {
    for (const account of Object.keys(world.sims)) world.emit('books', account);
    all.forEach(checkExposure);
  });

  return {
    isAnyExposed: () => all.some((it) => Object.values(it.exposedSinceMs ?? {}).some(Boolean)),

    async checkAtRest() {
      checkAlertsEnded(world, books);
      for (const book of all.filter((it) => !it.unguarded)) {
        checkAlarmsAtRest(book);
        if (!book.delisted) checkProtectionAtRest(book);
        if (book.account === 'copy') checkFollower(book, world.bookOf('main', book.market));
      }
      await checkStore(world);
      for (const account of Object.keys(world.sims)) await checkLedgerAtRest(world, account);
    },
  };
}
