// The message that starts, grows or closes a deal of a 3Commas DCA bot.
import { readSymbol } from '../../config/values/symbol.ts';
import { quote, written } from '../../config/values/written.ts';
import type { Side } from '../../domain/market.ts';
import type { Instruction } from '../../domain/signal.ts';
import { fieldError, type Alert, type Fields } from '../alert.ts';
import { has, ignored, noDelay, positive, readCommon, readField } from './foreign.ts';
import { readFields, strangersIn } from './foreign.ts';
import type { AlertFormat, Reading } from './format.ts';
import { refuseMisspeltSize, refuseStrangers } from './names.ts';

/** 3Commas puts the quote first, before the coin or the venue's own name for the market. */
function readPair(text: string): string {
  const [, quoteCoin, rest] = /^(USD[TC]?)_(.+)$/i.exec(text) ?? [];
  if (quoteCoin === undefined || rest === undefined) return readSymbol(text);
  const symbol = readSymbol(rest);
  return symbol.includes('/') ? symbol : readSymbol(`${rest}/${quoteCoin}`);
}

const FIELDS = {
  message_type: ignored,
  bot_id: ignored,
  email_token: ignored,
  pair: written(readPair).optional(),
  action: written((text) => text.toLowerCase()).optional(),
};
const DELAY = { delay_seconds: noDelay };
const volume = positive.optional();
const ADDED_UNITS = new Map<string, 'usdt' | 'coins'>([
  ['add_funds_in_quote', 'usdt'],
  ['add_funds_in_base', 'coins'],
]);

export const THREE_COMMAS_DCA: AlertFormat = {
  name: '3Commas DCA bot',
  key: '3commas',
  recognises: (fields) =>
    has(fields, 'email_token') || (has(fields, 'message_type') && has(fields, 'bot_id')),
  read,
};

function read(fields: Fields, reading: Reading): Alert {
  const { pair = reading.strategy.onlyMarket, action } = readFields(FIELDS, fields);
  const instruction = readInstruction(action, fields, reading);
  if (pair === undefined) {
    throw fieldError('pair', 'is required, as the strategy has several markets; add USDT_BTC');
  }
  reading.faults.spare(() => readFields(DELAY, fields));
  return { ...readCommon(fields, 'time', reading), symbol: pair, instruction };
}

function readInstruction(
  action: string | undefined,
  fields: Fields,
  { strategy: { sides }, faults }: Reading,
): Instruction {
  const side: Side | undefined = sides === 'both' ? undefined : sides;
  const shapes = [FIELDS, DELAY, { time: ignored }];
  if (action?.startsWith('close_at_market_price')) {
    refuseMisspeltSize(strangersIn(fields, shapes), false);
    return { kind: 'close', side };
  }
  if (action === undefined) {
    // The message of a short bot is that of a long one.
    if (side === undefined) {
      throw fieldError('bot_id', 'a DCA bot names no side; set "sides" on the strategy to its own');
    }
    refuseStrangers(strangersIn(fields, shapes));
    return { kind: 'order', effect: 'open', side };
  }
  const unit = ADDED_UNITS.get(action);
  if (unit === undefined) {
    throw fieldError('action', `${quote(action)} is not supported; use perpguard pause or resume`);
  }
  faults.spare(() => {
    refuseStrangers(strangersIn(fields, [...shapes, { volume }]));
  });
  const amount = readField(fields, 'volume', volume);
  return { kind: 'add', side, size: amount && { amount, unit } };
}
