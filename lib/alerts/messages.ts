// The strategy's `messages`: what the texts of a script that cannot be changed are to mean.
import type { StrategyConfig } from '../config/config.ts';
import type { MessageRule } from '../config/messages-rule.ts';
import { readSymbol } from '../config/values/symbol.ts';
import { quote, written } from '../config/values/written.ts';
import { AlertError, type Alert } from './alert.ts';
import { mayOpen } from './exposure.ts';
import { Faults } from './faults.ts';
import { readField } from './formats/foreign.ts';
import { plainOrder } from './formats/orders.ts';
import { foldText, matchText } from './wildcards.ts';

interface Match {
  readonly rule: MessageRule;
  readonly alert: Alert;
}

/** Empty when no rule matches. Throws an `AlertError` for entries that conflict. */
export function matchMessages(text: string, strategy: StrategyConfig): Alert[] {
  if (strategy.messages === undefined) return [];
  const folded = foldText(text);
  const matches = strategy.messages.flatMap((rule): Match[] => {
    const found = matchText(rule.match, folded);
    return found ? [{ rule, alert: alertOf(rule, found.symbol, strategy) }] : [];
  });
  const best = Math.min(...matches.map(({ alert }) => rankOf(alert)));
  const [first, ...rest] = matches.filter(({ alert }) => rankOf(alert) === best);
  if (first === undefined) return [];
  if (best !== RANKS.entry) {
    // The first rule decides for each symbol and side, so a narrow one can stand before a wide one.
    return rest.reduce(
      (kept, { alert }) => (kept.some((it) => overlap(it, alert)) ? kept : [...kept, alert]),
      [first.alert],
    );
  }
  const rival = rest.find(({ alert }) => JSON.stringify(alert) !== JSON.stringify(first.alert));
  if (rival === undefined) return [first.alert];
  throw new AlertError(
    `messages: ${quote(first.rule.match)} and ${quote(rival.rule.match)} both match, ` +
      'and ask for different entries; make one of them narrower',
  );
}

function overlap(a: Alert, b: Alert): boolean {
  if (a.kind === 'heartbeat' || b.kind === 'heartbeat') return true;
  const [one, other] = [a, b].map(({ instruction: it }) =>
    it.kind === 'close' ? it.side : undefined,
  );
  return a.symbol === b.symbol && (one === undefined || other === undefined || one === other);
}

const RANKS = { exit: 0, upkeep: 1, entry: 2, heartbeat: 3 };

function rankOf(alert: Alert): number {
  if (alert.kind === 'heartbeat') return RANKS.heartbeat;
  const { instruction } = alert;
  if (mayOpen(instruction)) return RANKS.entry;
  return instruction.kind === 'protect' || instruction.kind === 'cancel'
    ? RANKS.upkeep
    : RANKS.exit;
}

function alertOf(rule: MessageRule, found: string | undefined, strategy: StrategyConfig): Alert {
  const { instruction: given, leverage, protection, note } = rule;
  if (given.kind === 'heartbeat') return given;
  const symbol = rule.symbol ?? readField({ symbol: found }, 'symbol', written(readSymbol));
  const strangers = { fields: {}, names: [] };
  const instruction =
    given.kind === 'enter'
      ? plainOrder(
          { side: given.side, sizeField: 'size', readSize: () => given.size, strangers },
          { strategy, faults: new Faults() },
          () => given,
        )
      : given;
  const terms = instruction.kind === 'close' ? { protection: {} } : { leverage, protection };
  return { kind: 'trade', symbol, instruction, ...terms, note };
}
