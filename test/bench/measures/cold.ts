// From starting a process to its first order on the venue's books.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { startBytes } from '../../support/start-size.ts';
import { BUY, CLOSE, deployBot } from '../bot.ts';
import { monotonicMs } from '../calls.ts';
import { atMost, median, show, showTimes, under } from '../report.ts';

const ROUNDS = 25;

async function timeStart({ venues }, url, start, invoke) {
  await venues.call('watch', url);
  const startedAtMs = monotonicMs();
  const container = start();
  await invoke(container);
  const { filledAtMs, stopAtMs } = await venues.call('marks', url);
  if (!filledAtMs || !stopAtMs) throw new Error('A cold start made no protected position');
  const { peakMb } = await container.call('memory');
  await container.stop();
  return { toOrderMs: filledAtMs - startedAtMs, peakMb };
}

async function race(lab, roundTripMs) {
  const rival = async (name) => {
    const { url, start } = await lab.openRival(name, roundTripMs);
    return async () => {
      const sample = await timeStart(lab, url, start, (it) => it.call('invoke', {}));
      await lab.venues.call('clear', url);
      return sample;
    };
  };
  const bot = await deployBot(lab, { roundTripMs });
  async function worker() {
    await bot.post(BUY);
    const start = () => bot.startContainer('worker');
    const sample = await timeStart(lab, bot.urls.main, start, (it) => bot.work(bot.sqs.take(), it));
    await bot.alert(CLOSE);
    return sample;
  }
  const contenders = {
    floor: await rival('floor'),
    ccxt: await rival('ccxt'),
    'ccxt-gate-alone': await rival('ccxt-gate-alone'),
    worker,
  };
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, run] of Object.entries(contenders)) samples[name].push(await run());
  }
  const [, ccxt, , own] = Object.entries(samples).map(([name, all]) => {
    const times = all.map(({ toOrderMs }) => toOrderMs);
    const peakMb = Math.max(...all.map((it) => it.peakMb));
    showTimes(`${roundTripMs} ms, ${name} (${peakMb.toFixed(0)} MB): start to first order`, times);
    return { ms: median(times), peakMb };
  });
  atMost(`${roundTripMs} ms: cold start, times ccxt`, own.ms / ccxt.ms, 0.6);
  under(`${roundTripMs} ms: the worker's peak memory, MB`, own.peakMb, 128);
}

export async function cold(lab) {
  await race(lab, 0);
  await race(lab, 50);
  const sizeKb = (...path) => statSync(join(lab.dir, ...path)).size / 1000;
  for (const name of readdirSync(join(lab.dir, 'functions'))) {
    under(`What the ${name} loads, KB`, startBytes(join(lab.dir, 'functions', name)) / 1000, 700);
  }
  for (const name of ['ccxt', 'ccxt-gate-alone'])
    show(`The ${name} bundle, KB`, sizeKb(`${name}.mjs`).toFixed(0));
}
