// Plays one seeded strategy through one format, and stops at the first thing that is wrong.
import { randomOf } from '../simulation/random.ts';
import { AMBIGUOUS } from './ambiguous.ts';
import { startBench } from './bench.ts';
import { asText, COINS_PER_CONTRACT, FORMATS, writeSecond } from './formats.ts';
import { createJudge } from './judge.ts';
import { ANY_SCRIPT, drawSecond } from './script.ts';

const SECONDS = 8;
const ARRIVALS_APART_MS = 20;
/** With no time, the same text within 30 s is a resend, so such a script trades less often. */
const UNTIMED_GAP_SECONDS = 40;
const SIZE_FROM = ['alert', 'config'];
const SIDES = ['both', 'long', 'short'];
/** This many seeds in a row meet each `sizeFrom` with each `sides`. */
export const SETTINGS = SIZE_FROM.length * SIDES.length;

function drawSetting(random, format, seed) {
  const habits = { ...ANY_SCRIPT, side: random.maybe(0.2, 1), ...format.habits };
  const sizeFrom = SIZE_FROM[seed % SIZE_FROM.length];
  const contracts = sizeFrom === 'config' ? 6000 : (habits.lot ?? 6000);
  const coins = contracts * COINS_PER_CONTRACT;
  const size = sizeFrom === 'config' && random.chance(0.5) ? `${coins * 100} USDT` : coins;
  const strategy = { size, sizeFrom, sides: SIDES[seed % SIDES.length], ...format.strategy };
  return { habits, strategy, rules: { ...strategy, contracts }, noisy: random.chance(0.4) };
}

function drawArrivals(random, texts) {
  const waiting = texts.flatMap((_, at) => (random.chance(0.2) ? [at, at] : [at]));
  return [...waiting].map(() => waiting.splice(random.int(0, waiting.length - 1), 1)[0]);
}

/** Gives the story of a failure, or undefined. `count` is told of each kind of case that was met. */
export async function play(name, seed, { count = () => {}, plant } = {}) {
  const format = FORMATS[name];
  const random = randomOf(seed * 101 + Object.keys(FORMATS).indexOf(name));
  const { habits, strategy, rules, noisy } = drawSetting(random, format, seed);
  const bench = startBench(strategy, random, plant);
  const judge = createJudge(format, rules);
  const losesIn = format.statesPosition ? random.maybe(0.5, random.int(0, SECONDS - 3)) : undefined;
  const story = [];

  function drawClearSecond(stamp) {
    for (;;) {
      const start = judge.state();
      const fills = drawSecond(random, start.position, habits);
      const texts = writeSecond(format, fills, stamp);
      const second = { format, rules, start, fills, texts, arrivals: drawArrivals(random, texts) };
      const excuse = Object.keys(AMBIGUOUS).find((it) => AMBIGUOUS[it](second));
      count(excuse ?? (fills.length > 1 ? 'several fills' : 'one fill'));
      if (excuse === undefined) return second;
    }
  }

  async function playSecond(number) {
    const gapSeconds = format.untimed ? UNTIMED_GAP_SECONDS : random.pick([1, 1, 60]);
    bench.clock.advance(gapSeconds * 1000 - (bench.clock.nowMs() % 1000));
    const time = new Date(bench.clock.nowMs()).toISOString().replace('.000', '');
    const { fills, texts, arrivals } = drawClearSecond({ time, noisy, sequence: 10 * number });
    const lost = number === losesIn ? random.pick(fills) : undefined;
    const keepsUp = random.pick([0, 0.5, 1]);
    if (lost) count('lost');
    judge.begin(fills, lost);
    const told = ({ from, to }) => `${from}>${to}`;
    const steps = [];
    story.push({ truth: fills.map((it) => told(it) + (it === lost ? ' (lost)' : '')), steps });

    for (const at of arrivals.filter((it) => fills[it] !== lost)) {
      bench.clock.advance(ARRIVALS_APART_MS);
      steps.push(format.listed ? 'list' : told(fills[at]));
      await bench.post(texts[at]);
      if (!random.chance(keepsUp)) continue;
      await bench.work();
      steps.push(`[${bench.held()}]`);
      const wrong = judge.midway(bench.held());
      if (wrong) return wrong;
    }
    await bench.work();
    steps.push(`= ${bench.held()}`);
    return judge.end(bench.held());
  }

  if (format.first) await bench.post(asText(format.first));
  for (let number = 0; number < SECONDS; number++) {
    const wrong = await playSecond(number).catch(({ message }) => message);
    if (wrong === undefined) continue;
    const { sizeFrom, sides, size } = strategy;
    return [
      `${name}, seed ${seed} (sizeFrom ${sizeFrom}, sides ${sides}, size ${size}): ${wrong}`,
      ...story.map(({ truth, steps }) => `  ${truth.join(', ')}; came as ${steps.join(' ')}`),
      `  last warning: ${await bench.lastWarning()}`,
    ].join('\n');
  }
  return undefined;
}
