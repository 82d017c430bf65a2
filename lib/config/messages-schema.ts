// A strategy's `messages` as they are written. A rule that passes here can always be carried out.
import * as z from 'zod';
import type { Size } from '../domain/size.ts';
import { SYMBOL_MARK, type MessageRule } from './messages-rule.ts';
import { ladderFault } from './values/ladder.ts';
import { closeSizeFault, entrySizeFault, readSize } from './values/size.ts';
import { readSymbol } from './values/symbol.ts';
import { ACTIONS, PROTECTION_KEYS, termsShape } from './values/terms.ts';
import { choices, defined, reporting, section } from './values/written.ts';
import { ValueError, word, written } from './values/written.ts';

const MAX_RULES = 50;
const MAX_TEXT_LENGTH = 200;

const thenSchema = section({
  symbol: written(readSymbol).describe('The market, unless the pattern has {symbol}.'),
  action: word(ACTIONS),
  position: word(['long', 'short', 'flat']),
  size: written(readSize),
  ...termsShape,
  note: z.string().max(MAX_TEXT_LENGTH, `is over ${MAX_TEXT_LENGTH} characters`),
}).partial();
type Then = z.output<typeof thenSchema>;

const ruleSchema = section({
  match: z
    .union([z.string(), z.number()])
    .transform(reporting((text) => readPattern(String(text))))
    .describe('The whole text, in any letter case. * is any text, and {symbol} the ticker.'),
  then: thenSchema.describe("What it means, in the fields of perpguard's own alerts."),
})
  .transform(reporting(({ match, then }) => readRule(match, then)))
  .refine(hasOneSymbol, {
    path: ['match'],
    error: `needs either then.symbol or ${SYMBOL_MARK} in the pattern, and not both`,
  });

export const messagesSchema = z
  .array(ruleSchema)
  .min(1, 'needs at least one rule')
  .max(MAX_RULES, `has over ${MAX_RULES} rules`);

function readPattern(text: string): string {
  if (text.trim() === '') throw new ValueError('is empty');
  if (text.length > MAX_TEXT_LENGTH) throw new ValueError(`is over ${MAX_TEXT_LENGTH} characters`);
  if (/\{\{[\w.]+\}\}|\{ticker\}/i.test(text)) {
    throw new ValueError(`never sees a placeholder; write ${SYMBOL_MARK} for the ticker, or *`);
  }
  if (text.toLowerCase().split(SYMBOL_MARK).length > 2) {
    throw new ValueError(`may have only one ${SYMBOL_MARK}`);
  }
  return text;
}

function readRule(match: string, then: Then): MessageRule {
  const { symbol, leverage, stopLoss, takeProfit, trailing, breakEven, note } = then;
  const instruction = readInstruction(then);
  const protection = defined({ stopLoss, takeProfit, trailing, breakEven });
  return { match, symbol, instruction, leverage, protection, note };
}

function hasOneSymbol({ match, symbol, instruction }: MessageRule): boolean {
  const takesSymbol = match.toLowerCase().includes(SYMBOL_MARK);
  return instruction.kind === 'heartbeat' || takesSymbol === (symbol === undefined);
}

function readInstruction(then: Then): MessageRule['instruction'] {
  const { action, position } = then;
  const asked = action ?? position;
  if (asked === undefined || (action && position)) {
    throw new ValueError('needs either then.action or then.position');
  }
  const refuse = (keys: readonly (keyof Then)[]): void => {
    const key = keys.find((it) => then[it] !== undefined);
    if (key !== undefined) throw new ValueError(`then.${key} has no meaning with ${asked}`);
  };
  switch (asked) {
    case 'buy':
    case 'sell':
    case 'long':
    case 'short': {
      const side = asked === 'buy' || asked === 'long' ? 'long' : 'short';
      const fault = ladderFault(then.takeProfit ?? [], side);
      if (fault !== undefined) throw new ValueError(`then.takeProfit: ${fault}`);
      return { kind: action ? 'enter' : 'position', side, size: sizeIn(then, entrySizeFault) };
    }
    case 'close':
    case 'close_long':
    case 'close_short': {
      refuse(['leverage', ...PROTECTION_KEYS]);
      const side = asked === 'close' ? undefined : asked === 'close_long' ? 'long' : 'short';
      return { kind: 'close', side, size: sizeIn(then, closeSizeFault) };
    }
    case 'protect':
      refuse(['size', 'leverage']);
      if (PROTECTION_KEYS.some((key) => then[key] !== undefined)) return { kind: asked };
      throw new ValueError(`protect needs something to change: ${choices(PROTECTION_KEYS)}`);
    default:
      refuse(['size', 'leverage', ...PROTECTION_KEYS]);
      return asked === 'flat' ? { kind: 'position', side: asked } : { kind: asked };
  }
}

function sizeIn({ size }: Then, faultOf: (size: Size) => string | undefined): Size | undefined {
  const fault = size && faultOf(size);
  if (fault !== undefined) throw new ValueError(`then.size: ${fault}`);
  return size;
}
