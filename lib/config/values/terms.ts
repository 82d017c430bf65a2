// What an alert in perpguard's own format and a rule of `messages` can both say.
import { ladderSchema } from './ladder.ts';
import { isNone, readStopLevel, readTargetLevel } from './level.ts';
import { breakEvenSchema, trailingSchema } from './moving-stops.ts';
import { readLeverage } from './number.ts';
import { ValueError, written } from './written.ts';

export const ACTIONS = [
  'buy',
  'sell',
  'close',
  'close_long',
  'close_short',
  'protect',
  'cancel',
  'heartbeat',
] as const;

export const PROTECTION_KEYS = ['stopLoss', 'takeProfit', 'trailing', 'breakEven'] as const;

export const termsShape = {
  stopLoss: written((text) => {
    if (isNone(text)) throw new ValueError('only the config can opt out of a stop');
    return readStopLevel(text);
  }),
  takeProfit: ladderSchema(readTargetLevel),
  trailing: trailingSchema,
  breakEven: breakEvenSchema,
  leverage: written(readLeverage),
};
