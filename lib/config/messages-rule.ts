import type { Decimal } from '../domain/decimal.ts';
import type { ProtectionChange } from '../domain/protection.ts';
import type { Instruction } from '../domain/signal.ts';

/** In a pattern, the place of the ticker. */
export const SYMBOL_MARK = '{symbol}';

/** One checked rule of a strategy's `messages`. It is plain data, so that it can be packed. */
export interface MessageRule {
  readonly match: string;
  /** Absent when the pattern takes it from the text. */
  readonly symbol?: string;
  readonly instruction: Instruction | { readonly kind: 'heartbeat' };
  readonly leverage?: Decimal;
  readonly protection: ProtectionChange;
  readonly note?: string;
}
