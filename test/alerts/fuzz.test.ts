// FUZZ_RUNS=50000 FUZZ_SEED=2 npm test -- test/alerts/fuzz
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readFields } from '../../lib/alerts/fields.ts';
import { FORMATS } from '../../lib/alerts/formats/index.ts';
import { MINUTE_MS } from '../../lib/domain/clock.ts';
import { BUY, TOKEN, useWebhook } from '../http/hooks-support.ts';
import { asText, TEMPLATES } from '../support/formats.ts';
import { SAVED_AS } from '../support/untidy.ts';

const numRuns = Number(process.env.FUZZ_RUNS ?? 300);
const seed = Number(process.env.FUZZ_SEED ?? 1);
const BATCH_RUNS = 50;
const TIMEOUT_MS = 30_000 + numRuns * 50;
/** Another service's token, which only its field gives away. */
const OLD_TOKEN = 'old0service0token0123456789';
const OLD_FIELD = new RegExp(`"(token|secret|signalToken)":"${OLD_TOKEN}"|TOKEN=${OLD_TOKEN}\\b`);

const LADDER = {
  takeProfit: [{ at: '3%', close: '50%' }, { at: '6%' }],
  trailing: { distance: '1%' },
};
const PAIRS = `symbol=BTCUSDT\naction=sell\nsize=1% risk\nstopLoss=2%\nnote=${TOKEN}\nTOKEN=${OLD_TOKEN}`;
const SAMPLES = [
  { ...BUY, ...LADDER, leverage: 5, token: TOKEN },
  {
    symbol: 'ETHUSDT',
    position: 'short',
    size: 2,
    previous: 'long',
    sequence: 7,
    token: OLD_TOKEN,
  },
  { message_type: 'bot', bot_id: 1, pair: 'USDT_BTC', action: 'close_at_market_price' },
  PAIRS,
  JSON.stringify(PAIRS),
  ...Object.values(TEMPLATES).map((fill) => fill(1, -2, BUY.time)),
].map((sample) => asText(sample).replace(/the-old-\w+/, OLD_TOKEN));

const PUNCTUATION = [...'{}[]":,.;=#\\-+e%0 \n\0“”\u00A0\uD83D', '\\n', '\\u0000', '\\ud800'];
const WORDS = [
  '',
  '0',
  '-1',
  '1e18',
  '1e-18',
  '1e999',
  '0,5',
  '100%',
  'NaN',
  'flat',
  'close',
  '{{x}}',
  '__proto__',
  'constructor',
  TOKEN,
];
const BARE = ['null', 'true', '[]', '{}', '[null]', '{"at":{}}', '1.5'];

const nth = (pattern, replacement) =>
  fc.tuple(fc.nat(), replacement).map(([index, added]) => (text) => {
    const matches = [...text.matchAll(pattern)];
    const match = matches[index % matches.length];
    return match
      ? text.slice(0, match.index) + added + text.slice(match.index + match[0].length)
      : text;
  });
const mutation = fc.oneof(
  nth(/[^]/g, fc.string({ unit: fc.constantFrom(...PUNCTUATION), maxLength: 3 })),
  nth(/[\w.%-]+/g, fc.constantFrom(...WORDS)),
  nth(/(?<=:")[^"]*(?=")|(?<==)[\w.%]+/g, fc.constantFrom(...WORDS)),
  nth(/(?<=":)"[^"]*"/g, fc.constantFrom(...BARE)),
  nth(/"\w+":"[^"]*",/g, fc.constant('')),
  fc.nat(500).map((length) => (text) => text.slice(0, length)),
);
const mutated = fc
  .tuple(fc.constantFrom(...SAMPLES), fc.array(mutation, { minLength: 1, maxLength: 3 }))
  .map(([sample, mutations]) => mutations.reduce((text, mutate) => mutate(text), sample));
const saver = fc.oneof(
  fc.constant((text) => Buffer.from(text)),
  fc.constantFrom(...SAVED_AS.map(([, save]) => save)),
);

const webhook = useWebhook();

/** Posts bytes, and gives the status with all that was stored, logged or answered. */
function watchedWebhook() {
  const written = [];
  const store = new Proxy(webhook().store, {
    get:
      (real, name) =>
      (...args) => {
        written.push(args);
        return real[name](...args);
      },
  });
  const { app, clock, logged } = webhook({ store });
  return async (body) => {
    await clock.advance(MINUTE_MS);
    const reply = await app.request(`/hooks/trend/${TOKEN}`, { method: 'POST', body });
    const kept = JSON.stringify([await reply.text(), written.splice(0), logged.splice(0)]);
    expect({ status: reply.status, kept }).toEqual({
      status: reply.ok ? 200 : 400,
      kept: expect.not.stringContaining(TOKEN),
    });
    return { ok: reply.ok, kept };
  };
}

test('the samples are valid, and cover every format', async () => {
  const post = watchedWebhook();
  for (const sample of SAMPLES) expect(await post(sample)).toMatchObject({ ok: true });
  const used = SAMPLES.filter((sample) => /^(\{|\w+=)/.test(sample)).map((sample) =>
    FORMATS.find((format) => format.recognises(readFields(sample))),
  );
  expect(new Set(used).size).toBe(FORMATS.length);
});

// No worker takes the signals, and a bad entry reads all that wait, so each batch has its own table.
test.each(Array.from({ length: Math.ceil((numRuns * 2) / BATCH_RUNS) }, (_, batch) => batch))(
  'a damaged alert is accepted or refused, and no token is kept, batch %d',
  async (batch) => {
    const post = watchedWebhook();
    const outcomes = new Set();
    await fc.assert(
      fc.asyncProperty(mutated, saver, async (text, save) => {
        const { ok, kept } = await post(save(text));
        if (text.split(OLD_TOKEN).length === 2 && OLD_FIELD.test(text))
          expect(kept).not.toContain(OLD_TOKEN);
        outcomes.add(ok);
      }),
      { seed: seed * 1e6 + batch, numRuns: BATCH_RUNS },
    );
    expect(outcomes.size).toBe(2);
  },
  TIMEOUT_MS,
);

test(
  'raw bytes are refused',
  async () => {
    const post = watchedWebhook();
    const start = fc.constantFrom([], [0x7b], [0x22], [0x61, 0x3d], [0xff, 0xfe], [0xfe, 0xff]);
    await fc.assert(
      fc.asyncProperty(
        start,
        fc.uint8Array({ maxLength: 300, size: 'max' }),
        async (head, rest) => {
          expect((await post(Uint8Array.from([...head, ...rest]))).ok).toBe(false);
        },
      ),
      { seed, numRuns: Math.ceil(numRuns / 2) },
    );
  },
  TIMEOUT_MS,
);
