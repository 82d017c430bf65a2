// The entry point of the bundle: runs a range of seeds, and prints what came of them as JSON.
import { createHash } from 'node:crypto';
import { runSeed } from './run.ts';

/** With `until`, it stops at the first seed that breaks that promise. */
const { from, seeds, long, until, withTimeline } = JSON.parse(process.argv[2]);
const counts = {};
const add = (name, amount = 1) => (counts[name] = (counts[name] ?? 0) + amount);
// bundle.ts has the planner report each rule that is asked, and whether it had something to do.
const rules = new Map();
globalThis.onRule = (name, fired) => rules.set(name, (rules.get(name) ?? 0) + (fired ? 1 : 0));
// A request's time-out is a real timer. Here no real time passes, and a lost request stands for it.
globalThis.setTimeout = () => undefined;

const failures = [];
const digests = [];
let [settledInSweeps, slowestMs] = [0, 0];
let timeline;
for (let seed = from; seed < from + seeds; seed++) {
  const startMs = performance.now();
  const result = await runSeed(seed, { long }, add);
  const { violations } = result;
  slowestMs = Math.max(slowestMs, performance.now() - startMs);
  digests.push(createHash('sha256').update(result.timeline.join('\n')).digest('base64'));
  settledInSweeps = Math.max(settledInSweeps, result.settledInSweeps ?? 0);
  if (withTimeline || (violations.length > 0 && failures.length === 0)) timeline = result.timeline;
  const sought = violations.find(({ promise }) => promise === until);
  if (violations.length > 0) failures.push({ seed, ...(sought ?? violations[0]) });
  if (sought) break;
}
for (const [name, fired] of rules) add(`rule: ${name}`, fired);
process.stdout.write(
  JSON.stringify({ counts, digests, failures, settledInSweeps, slowestMs, timeline }),
);
