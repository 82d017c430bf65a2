// Commands in the words of the journal.
import { formatDuration } from './clock.ts';
import type { Command } from './command.ts';
import { formatUsdt } from './decimal.ts';
import { formatSize, openingDirection, type Instrument } from './market.ts';
import type { Contracts } from './quantity.ts';

export function describeCover(size: Contracts | undefined, instrument: Instrument): string {
  return size === undefined ? 'the whole position' : formatSize(size, instrument);
}

/** As an order to be obeyed: "buy 0.05 BTC at market". */
export function describe(command: Command, instrument: Instrument): string {
  switch (command.kind) {
    case 'open': {
      const price = command.limitPrice?.toString() ?? 'market';
      const size = formatSize(command.contracts, instrument);
      const postOnly = command.postOnly ? ', post-only' : '';
      return `${openingDirection(command.side)} ${size} at ${price}${postOnly}`;
    }
    case 'close':
      return `close ${formatSize(command.contracts, instrument)} of the ${command.side} at market`;
    case 'cancel-order':
      return `cancel order ${command.orderId}`;
    case 'place-trigger': {
      const cover = describeCover(command.contracts, instrument);
      return `place a ${command.role} at ${command.price} for ${cover}`;
    }
    case 'amend-trigger':
      return `move the ${command.role} to ${command.price}`;
    case 'cancel-trigger':
      return `cancel trigger ${command.triggerId}`;
    case 'set-leverage':
      return `set leverage to ${command.leverage}x ${command.marginMode}`;
    case 'change-margin':
      return command.deltaUsdt.gt(0)
        ? `add ${formatUsdt(command.deltaUsdt)} of margin`
        : `take back ${formatUsdt(command.deltaUsdt.abs())} of margin`;
    case 'countdown':
      return command.timeoutMs === 0
        ? 'disarm the countdown'
        : `arm the countdown for ${formatDuration(command.timeoutMs)}`;
  }
}

const PAST: Readonly<Record<string, string>> = {
  cancel: 'Cancelled',
  add: 'Added',
  take: 'Took',
  arm: 'Armed',
  disarm: 'Disarmed',
};

/** As a thing done: "Armed the countdown for 60s". */
export function describeDone(command: Command, instrument: Instrument): string {
  return describe(command, instrument).replace(/^\w+/, (verb) => PAST[verb] ?? capitalised(verb));
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
