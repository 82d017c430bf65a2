// The whole policy of the bot in one market: the first rule that has something to do decides.
import { closeWhenHalted } from './account/daily-loss.ts';
import { closeToFlatten, finishFlatten } from './account/flatten.ts';
import { answerSilence } from './account/silence.ts';
import { forgetOtherKind, noteSurroundings, writeOffOnRequest } from './config-edits.ts';
import { keepBounded } from './core/bounds.ts';
import { unsettled, type Facts } from './core/facts.ts';
import { keepOf } from './core/phase.ts';
import { reconcile } from './core/reconcile.ts';
import { inTrade, type InTrade, type Rule, type Situation, type Step } from './core/step.ts';
import { rehearse } from './dry-run.ts';
import { keepCountdown } from './entry/countdown.ts';
import { enter } from './entry/enter.ts';
import { cancelRestingEntries } from './entry/resting.ts';
import { correctLeverage } from './leverage.ts';
import { reviseAlarms } from './market-alarms.ts';
import { followLeader } from './mirror/follow.ts';
import { publishHolding } from './mirror/lead.ts';
import { applyTermsEarly } from './protect/change.ts';
import { carryOutExit, closeWhenHeldTooLong } from './protect/exit.ts';
import { guardMargin } from './protect/margin.ts';
import { moveOnInMissedPrices } from './protect/missed-prices.ts';
import { carryOutTarget, keepTargets, watchTargets } from './protect/targets.ts';
import { settleOrders } from './settle/orders.ts';
import { settleOthers } from './settle/others.ts';
import { overtakeEntry, takeFullExit, takeSignal } from './signals/next.ts';
import { closeWhenUnprotected, watchStop } from './stop/guard.ts';
import { keepStop } from './stop/order.ts';
import { moveToBreakEven, setStopLoss, trailStop } from './stop/price.ts';
import { bookFills } from './sync/fills.ts';
import { endWhenDelisted, finishTrade } from './sync/finish.ts';
import { adoptPosition, followForeign } from './sync/foreign.ts';
import { carryOverMidnight } from './sync/ledger.ts';
import { cancelLeftovers } from './sync/leftovers.ts';
import { followOrders } from './sync/orders.ts';
import { accrueFunding, comparePosition, noticeEnd } from './sync/position.ts';
import { discoverTriggers, followTriggers } from './sync/triggers.ts';

/** A request this young is probably still with its sender. */
const SENDER_GRACE_MS = 1500;
const SLOW_AFTER_MS = 3000;

type Rules<S extends Situation = Situation> = Readonly<Record<string, Rule<S>>>;

function ofTrade(rules: Rules<InTrade>): Rules {
  const guard =
    (rule: Rule<InTrade>): Rule =>
    (s) =>
      inTrade(s) ? rule(s) : undefined;
  return Object.fromEntries(Object.entries(rules).map(([name, rule]) => [name, guard(rule)]));
}

const refreshIfOutdated: Rule = ({ view }) => (view.outdated ? { kind: 'refresh' } : undefined);

export const TRADING_RULES: Rules = {
  // What has happened?
  forgetOtherKind,
  settleOthers,
  ...ofTrade({ endWhenDelisted, carryOverMidnight, settleOrders }),
  ...ofTrade({ discoverTriggers, followTriggers, followOrders }),
  ...ofTrade({ bookFills, comparePosition, noticeEnd, accrueFunding }),
  adoptPosition,
  followForeign,

  // What is wanted?
  closeToFlatten,
  ...ofTrade({ closeWhenHalted, applyTermsEarly, setStopLoss, watchStop }),
  ...ofTrade({ closeWhenHeldTooLong, answerSilence, watchTargets, carryOutTarget, takeFullExit }),
  takeSignal,
  followLeader,

  // Get out, or be protected. A new fill's stop goes out here, before the view is renewed.
  ...ofTrade({ carryOutExit, moveToBreakEven, trailStop, keepStop }),
  refreshIfOutdated,
  ...ofTrade({ closeWhenUnprotected, cancelRestingEntries }),
  keepCountdown,
  ...ofTrade({ guardMargin, moveOnInMissedPrices, keepTargets, correctLeverage }),

  // Clear away the old, and only then start the new.
  cancelLeftovers,
  ...ofTrade({ noteSurroundings, finishTrade }),
  finishFlatten,
  enter,
  ...ofTrade({ overtakeEntry }),
  publishHolding,
  reviseAlarms,
};

const DRY_RUN: Rules = {
  forgetOtherKind,
  ...ofTrade({ writeOffOnRequest }),
  followForeign,
  rehearse,
  publishHolding,
  reviseAlarms,
};

/** Exits are stored for when the account is back, and entries are refused. */
const WRONG_ACCOUNT: Rules = { writeOffOnRequest, takeSignal, enter, reviseAlarms };

/** Nothing can be sent to a contract that is gone. */
const DELISTED: Rules = { ...ofTrade({ endWhenDelisted }), takeSignal, enter, reviseAlarms };

function rulesFor({ account, wrongAccount, record }: Facts): Rules {
  if (account.dryRun) return DRY_RUN;
  if (wrongAccount !== undefined) return WRONG_ACCOUNT;
  return record.trade?.listing.delistedSinceMs === undefined ? TRADING_RULES : DELISTED;
}

export type Plan = (Step | { readonly kind: 'fault'; readonly cause: unknown }) & {
  readonly rule: string;
};

/** The most urgent step, or undefined when the market is as it should be. */
export function plan(facts: Facts): Plan | undefined {
  if (isAnotherAtWork(facts)) return undefined;
  const rules = rulesFor(facts);
  // Another account's lists say nothing of this one.
  const known = {
    ...facts,
    view: facts.wrongAccount ? { ...facts.view, lists: undefined } : facts.view,
  };
  const s = { ...known, holding: reconcile(known) };
  for (const rule in rules) {
    try {
      const step = s.brokenRules.has(rule) ? undefined : rules[rule]?.(s);
      if (step === undefined) continue;
      if ('record' in step) keepBounded(step.record, s);
      return { ...step, rule };
    } catch (cause) {
      return { kind: 'fault', cause, rule };
    }
  }
  return undefined;
}

/** Safety does not rest on this. It only spares two workers from doing one job. */
export function isAnotherAtWork({ record: { intents }, nowMs }: Facts): boolean {
  return intents.some((it) => it.state === 'sent' && nowMs - it.signedAtMs < SENDER_GRACE_MS);
}

/** Whether something is under way that a poll in a moment could finish. */
export function isUnderWay(s: Facts): boolean {
  const { entry, trade, waits, intents } = s.record;
  const mismatchSinceMs = trade?.listing.mismatchSinceMs;
  // What keeps failing or lagging is left to the sweeps, or polls could use up the venue's rate limit.
  const sinceMs = Math.min(mismatchSinceMs ?? s.nowMs, ...intents.map((it) => it.signedAtMs));
  const isSlow =
    s.nowMs - sinceMs > SLOW_AFTER_MS || Object.values(waits).some((it) => it.failures > 1);
  const unfinished = [entry, trade && keepOf(trade), mismatchSinceMs, trade?.unprotectedSinceMs];
  const pending = [...unfinished, ...unsettled(s, 'open', 'close'), ...s.signals];
  return !isSlow && !s.wrongAccount && pending.some((it) => it !== undefined);
}
