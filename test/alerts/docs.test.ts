import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { parse } from 'yaml';
import * as z from 'zod';
import { nativeFieldsSchema } from '../../lib/alerts/formats/native-fields.ts';
import { readAlert } from '../../lib/alerts/read.ts';
import { parseConfig } from '../../lib/config/parse.ts';
import { configSchema } from '../../lib/config/schema.ts';
import { useBots } from '../support/bot.ts';
import { sendRaw } from '../support/formats.ts';
import { fillIn } from '../support/placeholders.ts';

const doc = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, body]) => body);
const missingFrom = (text, keys) =>
  keys.filter((key) => !new RegExp(`\`${key}\`|\\b${key}:`).test(text));

const startBot = useBots();
const FILLED = { timenow: '2026-01-05T09:00:00Z' };
const [, RECIPES, ...REFERENCE] = doc('alerts').split(/^## /m);
const recipes = RECIPES.split(/^### /m).slice(1);
const titleOf = (recipe) => recipe.split('\n')[0];

/** Sends the first row of the recipe's table, and gives what the venue held after each, in BTC. */
async function follow(recipe) {
  const rows = recipe.match(/^\|.*/gm).map((row) => row.split('|').slice(2, -1));
  const [steps, , printed] = rows.map((row) => row.map((cell) => cell.trim().replaceAll('`', '')));
  const templates = blocks(recipe, 'json');
  const bot = await startBot({
    strategy: parse(blocks(recipe, 'yaml')[0]).strategies.trend,
    sim: { market: { price: 60_000, coinsPerContract: '0.0001', tick: '0.1' } },
  });
  const held = [];
  for (const [index, step] of steps.entries()) {
    bot.clock.advance(1000);
    const template = templates.find((it) => it.includes(`"${step}"`)) ?? templates[0] ?? step;
    await sendRaw(
      bot,
      fillIn(template, Number(steps[index - 1] ?? 0), Number(step), bot.clock.nowMs()),
    );
    held.push(bot.net() / 10_000);
  }
  return { held, printed: printed.map(Number) };
}

test('each kind of script links to a recipe', () => {
  const anchors = recipes.map((it) =>
    titleOf(it).toLowerCase().replace("'", '').replaceAll(' ', '-'),
  );
  expect(RECIPES.match(/(?<=\]\(#)[\w-]+/g)).toEqual(anchors);
  expect(anchors).toHaveLength(7);
});

test.each(recipes.map((it) => [titleOf(it), it]))('%s trades as printed', async (_, recipe) => {
  const { held, printed } = await follow(recipe);
  expect(held).toEqual(printed);
});

test('a recipe that had lost a key would be caught', async () => {
  const { held, printed } = await follow(
    RECIPES.split('### Long only')[1].split('###')[0].replace('sides: long', ''),
  );
  expect([held[1], printed[1]]).toEqual([-0.01, 0]);
});

test("the reference's templates are understood once TradingView has filled them in", () => {
  const nowMs = Date.parse(FILLED.timenow);
  const kinds = blocks(REFERENCE.join(''), '(?:json|ini)').map((template) => {
    const { instruction, entryFault } = readAlert(fillIn(template, 0, 0.045, nowMs), nowMs);
    return entryFault ?? instruction.kind;
  });
  expect(kinds).toEqual(['position', 'enter']);
});

test("the Pine script's heartbeat is understood", () => {
  const firedAtMs = Date.parse(FILLED.timenow);
  const [, message] = /^alert\('(.*)',/m.exec(blocks(doc('alerts'), 'pine')[0]);
  const text = message.replace("' + str.tostring(timenow) + '", firedAtMs);
  expect(readAlert(text, firedAtMs)).toEqual({ kind: 'heartbeat', firedAtMs });
});

test('every alert field is documented', () => {
  expect(
    missingFrom(doc('alerts') + doc('alert-formats'), Object.keys(nativeFieldsSchema.shape)),
  ).toEqual([]);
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
