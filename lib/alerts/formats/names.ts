// The names that people give to fields, in any format, and what an unknown one may have meant.
import { isSlipOf, nearest } from '../../config/values/nearest.ts';
import { suggest } from '../../config/values/problems.ts';
import { fieldError, MAX_CAUSES_SHOWN, refusal, type Fields } from '../alert.ts';

/** No real name is this long, and the cost of the patterns below grows with the length. */
const COMPARED_LENGTH = 64;

/** `Market Position`, `market_position` and `strategy.market_position` are one name. */
export function foldName(key: string): string {
  return key
    .slice(0, COMPARED_LENGTH)
    .toLowerCase()
    .replace(/[\s_.-]/g, '')
    .replace(/^strategy(?=.)/, '');
}

export function foldedSet(names: string): ReadonlySet<string> {
  return new Set(names.split(' ').map(foldName));
}

export const PRICE_NAMES = 'price order_price signal_price trigger_price fill_price close';

const INFORMING = foldedSet(
  `${PRICE_NAMES} exchange interval timeframe tf comment order_comment message alert_message ` +
    'description reason tag label title name alert_name bot bot_name strategy indicator version ' +
    'open high low bar bar_time bar_index bar_volume currency base_currency position_avg_price ' +
    'extras id order_id note token secret passphrase pointer',
);

/** Whether the field says something about the alert, and asks for nothing. */
export function informs(key: string, fields: Fields): boolean {
  const name = foldName(key);
  // Beside a bar's prices it is the bar's. Alone, it may be a size.
  if (name === 'volume') return Object.keys(fields).some((it) => foldName(it) === 'close');
  // Some services keep an order's settings in these.
  if (name === 'open' || name === 'close') return typeof fields[key] !== 'object';
  return INFORMING.has(name);
}

const SIZE_NAMES = ['size', 'qty', 'quantity', 'amount', 'contracts', 'volume', 'percent'];
const SIZE_WORD =
  /siz|qty|quant|amount|amt|contract|volume|perc|pct|share|units|portion|fraction|partial|^(sz|q|vol|lots?|part|ratio|value|notional|usdt?)$/;
const NO_ORDER_SIZE = /^side$|^prev|positionsize$/;
const RESULT_WORD = /pnl|roi|roe|gain|return|drawdown|winrate|slippage|commission|fee|^change/;
const UNIT_WORD = /(siz|q|amount|invest|currency|volume).*t[yp]{1,2}e?$|unit/;
const TERM_WORD =
  /stop|loss|profit|target|trail|limit|lever|margin|risk|breakeven|postonly|^(sl|tp)(\d|p|d|t|l|a|$)/;
const TERM_NAMES = ['stopLoss', 'takeProfit', 'limitPrice', 'leverage', 'trailing', 'breakEven'];
const SIDE_NAMES = ['position', 'sentiment', 'marketPosition', 'previous', 'reduceOnly'];
const SIDE_WORD = /position|^pos|prev|side|direction|reduce|reverse|hedge|ordertype|entry|exit/;
const SIDE_VALUE = /^\s*(long|short|flat|bullish|bearish)\s*$/i;
const SIZE_VALUE = /^\s*[\d.,]+\s*(%|usdt|contract)/i;

function says(value: unknown, pattern: RegExp): boolean {
  return typeof value === 'string' && pattern.test(value);
}

function mayBeTerm(name: string): boolean {
  return TERM_WORD.test(name) || TERM_NAMES.some((it) => isSlipOf(name, foldName(it)));
}

export function mayBeSize(key: string, value: unknown): boolean {
  const name = foldName(key);
  if (NO_ORDER_SIZE.test(name) || RESULT_WORD.test(name)) return false;
  if (SIZE_NAMES.some((it) => isSlipOf(name, it))) return true;
  const inner = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  const isSized = [name, ...inner].some((it) => SIZE_WORD.test(it)) || says(value, SIZE_VALUE);
  return isSized && !mayBeTerm(name);
}

/** Whether it may say where the strategy ends up, which tells a partial exit from a reversal. */
export function mayBeSide(key: string): boolean {
  const name = foldName(key);
  return !name.endsWith('id') && SIDE_NAMES.some((it) => isSlipOf(name, foldName(it)));
}

/** For a format that lets unknown fields pass: a sender of one like this is relying on it. */
export function mayBearOnTrade(key: string, value: unknown): boolean {
  return (
    mayBeTerm(foldName(key)) ||
    nearest(key, TERM_NAMES) !== undefined ||
    mayBeSize(key, value) ||
    mayBeSide(key) ||
    SIDE_WORD.test(foldName(key)) ||
    says(value, SIDE_VALUE)
  );
}

/** The fields that a format does not read, and the names that it does. */
export interface Strangers {
  readonly fields: Fields;
  readonly names: readonly string[];
}

/** `matters` picks the fields to refuse. By default, any might change the trade. */
export function refuseStrangers(
  { fields, names }: Strangers,
  matters: (key: string, value: unknown) => boolean = () => true,
): void {
  const keys = Object.keys(fields).filter((key) => matters(key, fields[key]));
  if (keys.length === 0) return;
  // Only those that are shown are worth the search for a near name.
  const advice = (key: string, index: number): string =>
    index < MAX_CAUSES_SHOWN ? suggest(key, names, 'remove it') : '';
  throw refusal(
    keys.map((key, index) => ({ path: [key], message: `unknown key; ${advice(key, index)}` })),
  );
}

/** An exit that passed over its size, or over that size's unit, might close everything. */
export function refuseMisspeltSize({ fields, names }: Strangers, isSized: boolean): void {
  const key = Object.keys(fields).find((it) =>
    isSized ? UNIT_WORD.test(foldName(it)) : mayBeSize(it, fields[it]),
  );
  if (key === undefined) return;
  const advice = suggest(key, names, 'rename or remove it');
  throw fieldError(key, `unknown key, and may be this exit's size; ${advice}`);
}
