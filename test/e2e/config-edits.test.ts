import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { eventually } from '../support/process.ts';
import { ADMIN_TOKEN, CREDENTIALS, gateAndWorkspace, sendAlert } from './support.ts';

const symbol = 'BTC/USDT';
const LONG = { symbol, position: 'long', size: '1' };

async function statusOf({ url }) {
  const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
  return (await fetch(`${url}/api/status`, { headers })).json();
}

async function withGate(use) {
  const gate = await gateAndWorkspace(['BTC', 'ETH']);
  const path = join(gate.workspace.dir, 'perpguard.yaml');
  const edit = (from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
  try {
    await use({ ...gate, edit });
  } finally {
    await gate.close();
  }
}

test.concurrent('a run tells of an edit, the next says what differs, and `send` still closes', () =>
  withGate(async ({ workspace, books, edit }) => {
    const first = await workspace.start();
    await sendAlert(first, LONG);
    await sendAlert(first, { ...LONG, symbol: 'ETH/USDT' });
    await eventually(() =>
      expect([symbol, 'ETH/USDT'].flatMap((it) => books(it).triggers)).toHaveLength(4),
    );
    edit(/BTC\/USDT,([^]*)2%/, '$11%');
    await first.printed(/Warning: perpguard.yaml has changed/);
    expect((await workspace.run(['status'])).stdout).toMatch(
      /^WARNING: perpguard.yaml has changed/,
    );
    const { stdout } = await first.kill('SIGINT');
    expect(stdout.match(/has changed/g)).toHaveLength(1);

    const second = await workspace.start();
    await second.printed(/BTC\/USDT .*ALARM: This market has left the config/);
    await second.printed(/ETH\/USDT .*Warning: .*stopLoss 2%, where the config now says 1%/);
    writeFileSync(join(workspace.dir, 'flat.json'), JSON.stringify({ symbol, position: 'flat' }));
    expect((await workspace.run(['send', 'trend', 'flat.json'])).status).not.toBe(0);
    const sent = await workspace.run(['send', 'trend', 'flat.json', '--yes']);
    expect(sent).toMatchObject({ status: 0, stdout: expect.stringContaining('executed on main') });
    expect(books(symbol).net).toBe(0);
  }),
);

test.concurrent('a removed account raises its alarm at once, and the rest trades', () =>
  withGate(async ({ workspace, books, edit }) => {
    const first = await workspace.start();
    await sendAlert(first, LONG);
    await eventually(() => expect(books(symbol).triggers).toHaveLength(2));
    await first.kill('SIGINT');

    edit(/main/g, 'other');
    const second = await workspace.start([], {
      PERPGUARD_ACCOUNT_OTHER_KEY: CREDENTIALS.key,
      PERPGUARD_ACCOUNT_OTHER_SECRET: CREDENTIALS.secret,
    });
    await second.printed(/main .*ALARM: The account has left the config with a trade open in BTC/);
    await sendAlert(second, { ...LONG, symbol: 'ETH/USDT' });
    await eventually(() => expect(books('ETH/USDT').triggers).toHaveLength(2));
  }),
);

test.concurrent("a paper trade never touches the real account's position, and survives", () =>
  withGate(async ({ workspace, simulator, books, looks, edit }) => {
    const real = /baseUrl: .*/.exec(readFileSync(join(workspace.dir, 'perpguard.yaml'), 'utf8'))[0];
    const small = { ...LONG, size: '500 USDT' };
    edit(real, 'paper: true');
    const paper = await workspace.start();
    await sendAlert(paper, small);
    await eventually(async () =>
      expect((await statusOf(paper)).accounts[0].positions).toMatchObject([
        { stop: { heldBy: 'venue' } },
      ]),
    );
    await paper.kill('SIGINT');
    const saved = () =>
      readFileSync(join(workspace.dir, '.perpguard/paper-main-gate.json'), 'utf8');
    const before = saved();

    simulator.exchange.owner.trade(symbol, 'buy', 700);
    edit('paper: true', real);
    const live = await workspace.start();
    await live.printed(/ALARM: .*opened on gate paper/);
    await sendAlert(live, { symbol, position: 'flat' });
    await looks(3);
    expect((await workspace.run(['status'])).stdout).toMatch(/main +gate +live +barred/);
    await live.kill('SIGINT');
    expect(books(symbol)).toEqual({ net: 700, orders: ['buy 700 filled'], triggers: [] });
    expect(saved()).toBe(before);

    edit(real, 'paper: true');
    const again = await workspace.start();
    await eventually(async () => expect((await statusOf(again)).accounts[0].positions).toEqual([]));
  }),
);
