// Virtual time. One event runs at a time, and all that it sets off runs dry before the next.
import { setImmediate } from 'node:timers/promises';

export function createScheduler(startMs) {
  let nowMs = startMs;
  const events = [];

  function after(delayMs, run) {
    const event = { atMs: nowMs + delayMs, run };
    // Kept latest first, and events of one moment run in the order in which they were made.
    const at = events.findLastIndex(({ atMs }) => atMs > event.atMs);
    events.splice(at + 1, 0, event);
  }

  return {
    after,
    nowMs: () => nowMs,
    sleep: (ms) => new Promise((resolve) => after(ms, resolve)),

    async runFor(ms) {
      const endMs = nowMs + ms;
      await setImmediate();
      while (events.at(-1)?.atMs <= endMs) {
        const event = events.pop();
        nowMs = event.atMs;
        event.run();
        await setImmediate();
      }
      nowMs = endMs;
    },
  };
}
