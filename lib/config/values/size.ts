import type { Size } from '../../domain/size.ts';
import { percentToFraction, readDecimal } from './number.ts';
import { quote, ValueError } from './written.ts';

/** By what follows the number, in lower case and without spaces. */
const UNITS = new Map<string, Size['unit']>([
  ['', 'coins'],
  ['contract', 'contracts'],
  ['contracts', 'contracts'],
  ['usdt', 'usdt'],
  ['usdtmargin', 'usdt-margin'],
  ['%equity', 'equity'],
  ['%margin', 'equity-margin'],
  ['%risk', 'equity-risk'],
  ['%', 'position'],
]);

/** Reads any size, zero and negative included: what is allowed depends on what it is for. */
export function readSize(text: string): Size {
  const [number = ''] = /^[+-]?[\d.,]+(e[+-]?\d+)?/i.exec(text) ?? [];
  const suffix = text.slice(number.length).toLowerCase().replace(/\s/g, '');
  const unit = UNITS.get(suffix);
  if (number === '' || unit === undefined) {
    throw new ValueError(
      `${quote(text)} is not a size; write 0.5 (base coin), 500 USDT, 100 USDT margin, ` +
        '3 contracts, 10% equity, 10% margin or 1% risk',
    );
  }
  const amount = readDecimal(number);
  if (!suffix.startsWith('%')) return { amount, unit };
  // A position's value may pass the equity, through leverage. Nothing else can pass its whole.
  if (unit !== 'equity' && amount.abs().gt(100)) {
    throw new ValueError(`${quote(text)} must be at most 100%`);
  }
  return { amount: percentToFraction(amount), unit };
}

export function isByRisk(size: Size | undefined): boolean {
  return size?.unit.endsWith('risk') === true;
}

/** Why a size cannot close a position, if it cannot. */
export function closeSizeFault(size: Size): string | undefined {
  if (size.amount.lte(0)) return 'must be more than 0; leave it out to close all';
  return isByRisk(size) ? 'a close cannot be sized by risk; write a share such as 50%' : undefined;
}

/** Why a size cannot open a position, if it cannot. */
export function entrySizeFault({ amount, unit }: Size): string | undefined {
  if (amount.lte(0)) return 'must be more than 0';
  if (unit !== 'position') return undefined;
  const percent = `${amount.times(100)}%`;
  return `${percent} of what? Write ${percent} equity, ${percent} margin or ${percent} risk`;
}
