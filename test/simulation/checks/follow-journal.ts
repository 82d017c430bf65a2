// Ties each journal entry and each stored request to the alert behind it. These are the bot's own
// claims, which the other checkers then hold to the facts.
import { COINS_PER_CONTRACT, signOf } from '../model/terms.ts';
import { grows } from './asked.ts';

const ENDINGS = ['alert-executed', 'alert-superseded', 'alert-refused'];

/** With no client id, nothing tells a lost entry from an order like it that the owner has just made. */
function noteLookalike(book, alert) {
  const isLost = (it) =>
    it.alert === alert && !book.sent.some((sent) => sent.intent === it && sent.orderId);
  const { command, atMs } = (book.venue.lacksClientIds && book.entryIntents.findLast(isLost)) || {};
  const sign = signOf(command?.side);
  const isLike = (it) =>
    it.origin === 'owner' && it.sign === sign && it.opened <= command.contracts;
  if (!book.fills.some((it) => it.atMs >= atMs - 5000 && isLike(it))) return;
  book.world.count("excuse: the owner's order taken for a lost entry");
  if (alert) alert.mistaken = true;
  book.adopt(sign);
  book.life.mistaken = true;
}

/** An old amendment that a fault has held up looks like a move by hand, and stays if it is tighter. */
function noteLateAmendment(book, message) {
  const [, price] = /to ([\d.]+)\. That is tighter/.exec(message) ?? [];
  const isLate = ({ command, intent }) =>
    command.kind === 'amend-trigger' &&
    command.price.eq(price) &&
    intent?.atMs >= book.life.sinceMs &&
    book.faultsSince(intent.atMs, /stalled|arrive-late/).length > 0;
  if (price && book.sent.some(isLate)) (book.life.movedByHand ??= []).push(Number(price));
}

/** The alerts of one second count together, so one that comes late asks for where they all end. */
function noteSiblings({ alerts }, alert) {
  const siblings = alerts.filter(
    (it) =>
      it.receivedAs && ['strategy', 'market', 'firedAtMs'].every((key) => it[key] === alert[key]),
  );
  const last = siblings.at(-1);
  alert.siblings = siblings;
  const isStated = siblings.every(({ kind, isAction }) => kind === 'position' && !isAction);
  alert.isLate = isStated ? last !== alert : siblings.length > 1;
  if (!isStated || !alert.isLate) return;
  const meaningOf = ({ sign, size, terms }) => {
    const hasGrown = siblings.some((it) => it.sign === sign && grows(it));
    const previous = hasGrown ? { sign: 0 } : { sign, size: Infinity };
    return { sign, size, previous, terms: { ...alert.terms, ...terms } };
  };
  // Where they do not add up, the latest arrival counts, and the owner is warned.
  Object.assign(alert, { ifGap: meaningOf(alert) }, meaningOf(last));
}

export function followJournal(world, books, { onEnding, onIntent, onClosed }) {
  const byId = new Map();
  const intents = new Map();

  /** An alert is read under the config of its time, which may have been edited while it waited. */
  function noteSettings(book, alert) {
    if (alert) (alert.settings ??= []).push(book.settings(alert.strategy));
  }

  function setTerms({ life }, terms) {
    life.terms = [...new Map(terms.map((it) => [JSON.stringify(it), it])).values()];
    life.termsEver.push(...life.terms);
  }
  const overlaid = ({ life }, { terms, outranked }) =>
    life.terms.map((it) => ({ ...it, ...terms, ...outranked }));

  function onReceived(book, { alertId, alertText }) {
    const alert = world.alerts[/alert-(\d+)/.exec(alertText)[1] - 1];
    if (alert.receivedAs) world.violate('no resurrection', `alert ${alert.number} was taken twice`);
    Object.assign(alert, { receivedAs: world.notes.length, receivedAtMs: book.nowMs });
    alert.fillsBefore = book.fills.length;
    alert.owedBefore = book.owedToProtection;
    byId.set(alertId, alert);
    if (!alert.isSummed) noteSiblings(world, alert);
    book.life.alerts.push(alert);
    noteSettings(book, alert);
    // Its terms may be laid over the trade's at any time from here to its ending.
    if (Object.keys(alert.terms).length > 0) book.life.termsEver.push(...overlaid(book, alert));
  }

  function takeOwnMeaning(book, alert) {
    Object.assign(alert, alert.ifGap);
    book.life.termsEver.push(...overlaid(book, alert));
  }

  function onEnded(book, alert, entry) {
    noteSettings(book, alert);
    alert.endings.push({ ...entry, endedAs: world.notes.length });
    onEnding(book, alert, entry);
    if (
      alert.ordered ||
      (entry.event !== 'alert-executed' && !/^Close refused/.test(entry.message))
    )
      return;
    if (alert.kind === 'protect') setTerms(book, overlaid(book, alert));
    if (['protect', 'position'].includes(alert.kind) && !alert.unprotected) {
      // It also outranks the terms of an earlier entry that has yet to fill.
      for (const it of book.life.alerts.filter(({ ordered }) => ordered)) {
        it.outranked = { ...it.outranked, ...alert.terms };
      }
    }
    // A stated position brings its terms along, unless they would put the stop beyond liquidation.
    if (alert.kind === 'position') {
      setTerms(book, [...(alert.unprotected ? book.life.terms : []), ...overlaid(book, alert)]);
    }
  }

  world.on('note', (entry) => {
    const { event, message } = entry;
    const book = books.get(`${entry.account} ${entry.market}`);
    const alert = byId.get(entry.alertId);
    if (!book) return;
    if (event === 'alert-received') onReceived(book, entry);
    if (alert?.ifGap && /seems to be missing/.test(message)) takeOwnMeaning(book, alert);
    if (alert && ENDINGS.includes(event)) onEnded(book, alert, entry);
    if (alert && /^Protection unchanged/.test(message)) alert.unprotected = true;
    const isOwnFill = event === 'order-filled' && /^Bought/.test(message) === alert?.sign > 0;
    if (isOwnFill && alert?.ordered && !alert.filled) {
      alert.filled = true;
      // Alerts without sizes do not always show which came last, and so whose terms count.
      const isOpen = alert.ifGap && alert.size === undefined && alert.siblings.length > 2;
      const others = isOpen
        ? alert.siblings.map((it) => ({ ...alert.settings[0].protect, ...(it.ifGap ?? it).terms }))
        : [];
      setTerms(book, [...overlaid(book, alert), ...others]);
    }
    const [, grown] = /^The position grew by ([\d.]+)/.exec(message) ?? [];
    const last = book.trades.at(-1);
    if (grown && last) last.unreported -= Math.round(grown / COINS_PER_CONTRACT);
    noteLateAmendment(book, message);
    if (/did reach the venue/.test(message)) noteLookalike(book, alert);
    // With adopt, a position of the owner's that shows only after the bot's entry joins it.
    const joins = /figure now counts/.test(message) && book.settings().adopt && book.record.trade;
    if (joins) book.adopt(signOf(book.record.trade.side));
    if (event === 'position-adopted') {
      book.adopt(signOf(/long|short/.exec(message)[0]));
      setTerms(book, [...book.life.terms, book.settings().protect]);
    }
    if (event === 'trade-closed') {
      book.leaveRest();
      onClosed(book, entry);
      const { alerts } = book.life;
      book.beginLife();
      book.life.alerts = alerts.filter(({ endings }) => endings.length === 0);
    }
  });

  world.on('record', (account, market, record) => {
    const book = books.get(`${account} ${market}`);
    const { phase, side } = record.trade ?? {};
    const isProtecting = phase?.name === 'reducing' && phase.reason !== 'signal';
    book.owedToProtection = isProtecting ? book.sides[signOf(side)].ours - phase.keep : 0;
    for (const { clientId, command, alertId, reason } of record.intents) {
      if (intents.has(`${account} ${clientId}`)) continue;
      const alert = byId.get(alertId);
      const settings = book.settings(alert?.strategy);
      const intent = { command, alert, reason, settings, atMs: book.nowMs };
      intents.set(`${account} ${clientId}`, intent);
      noteSettings(book, alert);
      if (command.kind === 'open') {
        book.entryIntents.push(intent);
        noteEntry(book, intent);
      }
      onIntent(book, intent);
    }
  });

  function noteEntry(book, { alert, settings }) {
    const { life } = book;
    const terms = { ...settings.protect, ...alert?.terms };
    if (!life.hasFilled) {
      // With adopt, the owner's position may be the first to join, under the config's own terms.
      setTerms(book, [...life.terms, terms, ...(settings.adopt ? [settings.protect] : [])]);
    }
    life.quoted.push(...book.pricesSince(book.believedSinceMs(), ['last']));
    life.leverages.push(alert?.leverage ?? settings.leverage);
    if (!alert) return;
    alert.ordered ??= world.notes.length;
    alert.equityUsdt ??= world.history.of('equity main').now;
    life.termsEver.push(...overlaid(book, alert));
  }

  world.on('note', ({ account, market, event }) => {
    if (!['order-filled', 'position-adopted'].includes(event)) return;
    books.get(`${account} ${market}`).life.hasFilled = true;
  });
  world.on('command', (sent) => (sent.intent = intents.get(`${sent.account} ${sent.clientId}`)));
}
