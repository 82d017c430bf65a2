// Each fixture holds what the bot of its format left in its table, and what Gate then held, in every
// phase of a trade. Once its format is released it is frozen: NEVER regenerate or edit it.
import { describe, expect, test } from '@jest/globals';
import { FORMAT } from '../../lib/store/format.ts';
import { keys } from '../../lib/store/keys.ts';
import { BTC, useBots } from '../support/bot.ts';
import { moveTo } from '../support/guard.ts';
import { readFixture } from './kinds.ts';

const startBot = useBots();
const TRAILING = { protect: { trailing: { after: '2%', distance: '1%' } } };

/** The account's settings, the phase as read, the next price, and what the venue must then hold. */
const CASES = [
  ['resting entry', {}, 'opening', 98.9, 1000, ['stop 95']],
  ['unanswered entry', {}, 'opening', 100, 1000, ['stop 98']],
  ['open, trailing', TRAILING, 'open', 104.5, 1000, ['stop 103.95']],
  ['partial exit', {}, 'reducing', 100, 750, ['stop 98']],
  ['full exit', {}, 'closing', 100, 0, []],
  ['stop fired, fills unread', {}, 'closing', 100, 0, []],
  ['list in doubt', {}, 'open', 100, 1000, ['stop 98']],
  ['beside the owner', {}, 'open', 98.9, 5100, ['stop 97.02 x100']],
  ['adopted', { adopt: true }, 'open', 100, 1000, ['stop 98']],
  ['adopted by a dry run', { adopt: true }, undefined, 100, 1000, ['stop 98']],
];

describe.each(Array.from({ length: FORMAT }, (_, at) => at + 1))('format %d', (format) => {
  const fixtures = readFixture(`format-${format}-phases.json`);

  test.each(CASES)('carries on from: %s', async (name, account, phase, price, net, triggers) => {
    const { atMs, items, venue } = fixtures[name];
    expect(items.filter((item) => item.format !== format)).toEqual([]);
    const bot = await startBot({ account, sim: { state: venue } });
    bot.clock.advance(atMs - bot.clock.nowMs());
    await Promise.all(items.map((item) => bot.table.put(item)));
    expect((await bot.record()).trade?.phase.name).toBe(phase);

    await moveTo(bot, price);
    await bot.sweep(2);
    expect([bot.net(), bot.triggers()]).toEqual([net, triggers]);
    await bot.alert({ action: 'close' });
    await bot.sweep(3);
    const owners = name === 'beside the owner' ? 5000 : 0;
    expect([bot.net(), bot.triggers(), (await bot.trades()).length]).toEqual([owners, [], 1]);
    expect((await bot.table.get(keys.market('main', BTC))).format).toBe(FORMAT);
  });
});

test('every record of format 2 reads back whole', async () => {
  for (const { items } of Object.values(readFixture('format-2-phases.json'))) {
    const bot = await startBot();
    await Promise.all(items.map((item) => bot.table.put(item)));
    const { record, markets, report } = await bot.store.readAccount('main');
    const read = {
      account: record.value,
      [`market#${BTC}`]: markets.get(BTC)?.value,
      sighting: report,
    };
    for (const { sk, body } of items.filter((item) => item.sk in read)) {
      expect(JSON.parse(JSON.stringify(read[sk]))).toEqual(JSON.parse(body));
    }
  }
});
