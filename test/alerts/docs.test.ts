import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import * as z from 'zod';
import { nativeFieldsSchema } from '../../lib/alerts/formats/native-fields.ts';
import { readAlert } from '../../lib/alerts/read.ts';
import { parseConfig } from '../../lib/config/parse.ts';
import { configSchema } from '../../lib/config/schema.ts';

const doc = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, body]) => body);
const missingFrom = (text, keys) =>
  keys.filter((key) => !new RegExp(`\`${key}\`|\\b${key}:`).test(text));

const FILLED = {
  ticker: 'BTCUSDT.P',
  timenow: '2026-01-05T09:00:00Z',
  plot_0: '58000.5',
  'strategy.order.alert_message': '61000.5',
  'strategy.market_position': 'short',
  'strategy.market_position_size': '0.045',
  'strategy.prev_market_position': 'flat',
  'strategy.prev_market_position_size': '0',
};

test('every template is understood once TradingView has filled it in', () => {
  const kinds = blocks(doc('alerts'), '(?:json|ini)').map((template) => {
    const text = template.replace(/\{\{(.*?)\}\}/g, (_, name) => FILLED[name]);
    const alert = readAlert(text, Date.parse(FILLED.timenow));
    return alert.instruction?.kind ?? alert.kind;
  });
  expect(kinds).toEqual(['position', 'enter', 'close', 'heartbeat', 'enter', 'position']);
});

test("the Pine script's heartbeat is understood", () => {
  const firedAtMs = Date.parse(FILLED.timenow);
  const [, message] = /^alert\('(.*)',/m.exec(blocks(doc('alerts'), 'pine')[0]);
  const text = message.replace("' + str.tostring(timenow) + '", firedAtMs);
  expect(readAlert(text, firedAtMs)).toEqual({ kind: 'heartbeat', firedAtMs });
});

test('every alert field is documented', () => {
  const pages = doc('alerts') + doc('alert-formats');
  expect(missingFrom(pages, Object.keys(nativeFieldsSchema.shape))).toEqual([]);
});

test('the sample config is valid, and every config key is documented', () => {
  const keysIn = (node) =>
    typeof node === 'object' && node !== null
      ? [...Object.keys(node.properties ?? {}), ...Object.values(node).flatMap(keysIn)]
      : [];
  const keys = keysIn(z.toJSONSchema(configSchema, { io: 'input' }));

  expect(parseConfig(blocks(doc('config'), 'yaml')[0]).strategies.has('trend')).toBe(true);
  expect(keys).toContain('maxTopUp');
  expect(missingFrom(doc('config'), keys)).toEqual([]);
});
