// npm run simulate -- [--long] [--seeds N | --seeds FIRST-LAST] [--from SEED] [--jobs N]
// npm run simulate -- [--long] --seed SEED
// npm run simulate -- --bugs
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { BUGS, SEEDS_IN_TESTS } from './bugs.ts';
import { withSimulation } from './bundle.ts';

const { values } = parseArgs({
  options: {
    long: { type: 'boolean', default: false },
    seeds: { type: 'string' },
    from: { type: 'string', default: '1' },
    jobs: { type: 'string', default: `${availableParallelism()}` },
    seed: { type: 'string' },
    bugs: { type: 'boolean' },
  },
});
const { long } = values;
const SEEDS_PER_PROCESS = long ? 10 : 500;

function wholeNumber(flag, text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  console.error(`--${flag} takes a whole number from 1 up, not "${text}"`);
  process.exit(2);
}

function rangeOf({ seeds = long ? '10' : '1000', from }) {
  const [, first, last] = /^(\d+)-(\d+)$/.exec(seeds) ?? [];
  if (!first) return { from: wholeNumber('from', from), seeds: wholeNumber('seeds', seeds) };
  if (Number(last) >= first) return { from: wholeNumber('seeds', first), seeds: last - first + 1 };
  console.error(`--seeds ${seeds} runs backwards; write --seeds ${last}-${first}`);
  process.exit(2);
}

const jobs = wholeNumber('jobs', values.jobs);
const range = values.seed ? { from: wholeNumber('seed', values.seed), seeds: 1 } : rangeOf(values);

async function inParallel(items, work) {
  const queue = [...items];
  const job = async () => {
    while (queue.length > 0) await work(queue.shift());
  };
  await Promise.all(Array.from({ length: jobs }, job));
}

async function replay(run) {
  const { timeline, failures } = await run({ ...range, long, withTimeline: true });
  console.log(timeline.join('\n'));
  return failures.length === 0;
}

async function runMany(run) {
  const { from, seeds } = range;
  const size = Math.min(SEEDS_PER_PROCESS, Math.ceil(seeds / jobs));
  const starts = Array.from({ length: Math.ceil(seeds / size) }, (_, at) => from + at * size);
  const results = [];
  await inParallel(starts, async (start) => {
    const result = await run({ from: start, seeds: Math.min(size, from + seeds - start), long });
    results.push(result);
    for (const { seed, promise, message } of result.failures)
      console.error(`Seed ${seed}: ${promise}: ${message}`);
    console.error(`${results.length} of ${starts.length} batches done`);
  });
  const counts = {};
  for (const [name, count] of results.flatMap((it) => Object.entries(it.counts))) {
    counts[name] = (counts[name] ?? 0) + count;
  }
  for (const name of Object.keys(counts).sort()) console.log(`${counts[name]}`.padStart(9), name);
  const failed = results.find((it) => it.failures.length > 0);
  if (failed) {
    const flags = `${long ? '--long ' : ''}--seed ${failed.failures[0].seed}`;
    console.log(`\n${failed.timeline.join('\n')}\nReplay: npm run simulate -- ${flags}`);
  }
  const violations = results.flatMap((it) => it.failures).length;
  const most = (key) => Math.max(...results.map((it) => it[key]));
  console.log(
    `\n${seeds} seeds, ${violations} with a violation. The slowest settled in ` +
      `${most('settledInSweeps')} sweeps, and the longest ran for ${(most('slowestMs') / 1000).toFixed(1)} s.`,
  );
  return violations === 0;
}

/** A bug counts as caught only by the checker of the promise that it breaks. */
async function huntBugs() {
  let missed = 0;
  await inParallel(BUGS, async ({ name, promise, edits }) => {
    const { failures } = await withSimulation(edits, (run) =>
      run({ from: 1, seeds: SEEDS_IN_TESTS, until: promise }),
    );
    const caught = failures.find((it) => it.promise === promise);
    if (!caught) missed += 1;
    console.log(
      `${promise}: ${name}\n    ${caught ? `caught by seed ${caught.seed}: ${caught.message}` : 'NOT CAUGHT'}`,
    );
  });
  console.log(
    `\n${BUGS.length - missed} of ${BUGS.length} caught in seeds 1 to ${SEEDS_IN_TESTS}.`,
  );
  return missed === 0;
}

const passed = await (values.bugs
  ? huntBugs()
  : withSimulation([], values.seed ? replay : runMany));
process.exitCode = passed ? 0 : 1;
