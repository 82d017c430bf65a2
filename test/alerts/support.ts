import { readMessage } from '../../lib/alerts/read.ts';
import { configWith } from '../config/support.ts';
import { plain } from '../support/plain.ts';

export const NOW_MS = Date.UTC(2026, 0, 5, 9);
export const coins = (amount) => ({ amount, unit: 'coins' });
export const native = (fields) => ({ symbol: 'BTCUSDT', ...fields });

export const strategyWith = (keys, account) =>
  configWith(account, { size: '500 USDT', ...keys }).strategies.get('trend');

/** `keys` are the strategy's. */
export function message(body, keys, account) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return plain(readMessage(text, NOW_MS, keys && strategyWith(keys, account)));
}

export const alertOf = (...given) => message(...given).alerts[0];
