import { expect, test } from '@jest/globals';
import { watchConfig } from '../../lib/local/config-watch.ts';
import { manualClock } from '../support/clock.ts';

const TEXT = 'accounts: { main: { venue: gate, paper: true, markets: [BTC/USDT] } }';
const EDITED = TEXT.replace('BTC', 'ETH');

function watched() {
  const clock = manualClock();
  const it = { told: [], failing: false };
  const store = {
    async appendJournal([{ event, message }]) {
      if (it.failing) throw new Error('out of service');
      it.told.push(`${event} ${message}`);
    },
  };
  let text;
  const read = () => {
    if (text === undefined) throw new Error('no such file');
    return text;
  };
  const { check, warning } = watchConfig({ path: 'my.yaml', text: TEXT, read }, store, clock);
  /** The file holds each text for one check. */
  async function holds(...texts) {
    for (text of texts) {
      clock.advance(1000);
      await check();
    }
  }
  return Object.assign(it, { holds, warning });
}

test('each change is told once, and so is its undoing', async () => {
  const { holds, told, warning } = watched();
  await holds(TEXT, EDITED, EDITED, EDITED, EDITED);
  expect(warning()).toMatch(/^my.yaml has changed.*restart it/);
  await holds('key: my-secret', 'key: my-secret', undefined, undefined, TEXT, TEXT, TEXT);

  expect(told).toEqual([
    expect.stringMatching(/^alarm-raised my.yaml has changed.*restart it/),
    expect.stringMatching(/^alarm-raised .*would not start/),
    expect.stringMatching(/^alarm-raised .*is gone/),
    expect.stringMatching(/^alarm-cleared /),
  ]);
  expect(told.join()).not.toContain('my-secret');
  expect(warning()).toBeUndefined();
});

test('a file caught in the middle of a save is no change', async () => {
  const { holds, told } = watched();
  await holds(TEXT, '', TEXT, undefined, TEXT, TEXT);
  expect(told).toEqual([]);
});

test('a change that could not be journalled is told by the next check', async () => {
  const watch = watched();
  watch.failing = true;
  await expect(watch.holds(EDITED, EDITED)).rejects.toThrow('out of service');
  watch.failing = false;
  await watch.holds(EDITED, EDITED);
  expect(watch.told).toHaveLength(1);
});
