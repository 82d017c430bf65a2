import { baseCoin, type Market } from './market.ts';
import type { RelativeOrder, Signal, StatedPosition } from './signal.ts';
import { formatStatedSize, type Size } from './size.ts';

function sizeIn(market: Market, size: Size): string {
  return formatStatedSize(size) + (size.unit === 'coins' ? ` ${baseCoin(market)}` : '');
}

function withSize(words: string, market: Market, size: Size | undefined): string {
  return size === undefined ? words : `${words} ${sizeIn(market, size)}`;
}

export function describePosition(market: Market, { side, size }: StatedPosition): string {
  return side === 'flat' ? side : withSize(side, market, size);
}

function describeOrder(market: Market, { effect, side, size }: RelativeOrder): string {
  const order = withSize(side === 'long' ? 'buy' : 'sell', market, size);
  switch (effect) {
    case 'open':
      return `${order}, unless already ${side}`;
    case 'turn':
      return `${order} to be ${side}, less any closing leg`;
    case 'net':
      return `${order}, netted against the signalled position`;
    case 'reduce':
    case 'trim':
      return `close ${size ? `${sizeIn(market, size)} of ` : ''}the ${side}`;
  }
}

function describeInstruction({ instruction, market }: Signal): string {
  switch (instruction.kind) {
    case 'position':
      return `be ${describePosition(market, instruction)}`;
    case 'enter':
      return withSize(instruction.side === 'long' ? 'buy' : 'sell', market, instruction.size);
    case 'close': {
      const part = instruction.size ? `${sizeIn(market, instruction.size)} of ` : '';
      return `close ${part}the ${instruction.side ?? 'position'}`;
    }
    case 'add':
      return `${withSize('add', market, instruction.size)} to the ${instruction.side ?? 'position'}`;
    case 'reverse':
      return withSize('reverse the position', market, instruction.size);
    case 'order':
      return describeOrder(market, instruction);
    case 'protect':
      return 'change the protection';
    case 'cancel':
      return 'cancel resting entries';
  }
}

export function describeSignal(signal: Signal): string {
  const { strategy, label, limitPrice, note } = signal;
  return [
    `Alert${label === undefined ? '' : ` "${label}"`} from ${strategy}: `,
    describeInstruction(signal),
    limitPrice === undefined ? '' : ` at ${limitPrice}`,
    note === undefined ? '' : ` (${note})`,
  ].join('');
}
