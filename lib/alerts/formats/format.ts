import type { FormatKey, StrategyConfig } from '../../config/config.ts';
import type { Alert, Fields } from '../alert.ts';
import type { Faults } from '../faults.ts';

/** What a command is read with. */
export interface Reading {
  readonly strategy: Pick<StrategyConfig, 'actions' | 'sides' | 'onlyMarket'>;
  readonly faults: Faults;
}

export interface AlertFormat {
  readonly name: string;
  /** The strategy's `format` that pins it. */
  readonly key: FormatKey;
  recognises(fields: Fields): boolean;
  /** Throws an `AlertError` for a fault in what an exit needs. Any other goes to `faults`. */
  read(fields: Fields, reading: Reading): Alert;
}
