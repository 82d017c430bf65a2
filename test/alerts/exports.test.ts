import { expect, test } from '@jest/globals';
import { AlertError, readAlert, readMessage } from '../../lib/exports/alerts.ts';

test('perpguard/alerts reads one alert, a list, and refuses with its own error', () => {
  const buy = { symbol: 'BTCUSDT', action: 'buy' };
  expect(readAlert(JSON.stringify(buy), 0)).toMatchObject({ kind: 'trade', symbol: 'BTC/USDT' });
  expect(readMessage(JSON.stringify([buy, buy]), 0).alerts).toHaveLength(2);
  expect(() => readAlert('{"action": "hold"}', 0)).toThrow(AlertError);
});
