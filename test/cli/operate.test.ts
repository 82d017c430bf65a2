import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { whyUnreachable } from '../../lib/cli/operate/alert.ts';
import { closeServer, listenOnLoopback } from '../../lib/local/loopback.ts';
import { startCloudFormation, startSecretsManager } from '../support/aws-services.ts';
import { createWorkspace } from '../support/process.ts';

const TOKEN = 's'.repeat(32);
const ADMIN = 'a'.repeat(32);
const STRATEGIES = 'strategies: { trend: { accounts: [main], size: 500 USDT } }';
const account = (mode) =>
  `accounts: { main: { venue: gate, ${mode}: true, markets: [BTC/USDT, ETH/USDT], protect: { stopLoss: 5% }, limits: { maxPositionValue: 5000 } } }`;
let workspace;
let running;
let following;

const run = (line, env = {}) => workspace.run(line.split(' '), env);
const api = async (path) =>
  (await fetch(running.url + path, { headers: { authorization: `Bearer ${ADMIN}` } })).json();
const held = async () => (await api('/api/status')).accounts[0].positions.map((it) => it.market);

beforeAll(async () => {
  workspace = await createWorkspace({
    'perpguard.yaml': `${account('paper')}\n${STRATEGIES}`,
    'aws.yaml': `${account('testnet')}\n${STRATEGIES}`,
    '.env': `PERPGUARD_STRATEGY_TREND_TOKEN=${TOKEN}\nPERPGUARD_ADMIN_TOKEN=${ADMIN}`,
    'btc.json':
      '{"symbol":"BTCUSDT","action":"buy","note":"\\u001b[2J\\u009b","time":"{{timenow}}"}',
    'list.json': JSON.stringify(
      ['BTCUSDT', 'ETHUSDT'].map((symbol) => ({ symbol, action: 'sell', time: '{{timenow}}' })),
    ),
    'eth.json': '{"symbol":"ETHUSDT","action":"sell","time":"{{timenow}}"}',
  });
  running = await workspace.start();
  following = workspace.launch(['journal', '--follow', '--json']);
});
afterAll(() => workspace.remove());

test('send follows an alert to its end, and its text moves no cursor', async () => {
  const { status, stdout } = await run('send trend btc.json');
  expect(stdout).toContain(`the local run at ${running.url}`);
  expect(stdout).toMatch(/: executed on main\.\n$/);
  expect(stdout).not.toMatch(/[^\P{Cc}\n]/u);
  expect(status).toBe(0);
  expect(await held()).toEqual(['BTC/USDT']);
});

test('a pause refuses entries, which fails send, until resume', async () => {
  expect((await run('pause --market ETHUSDT')).stdout).toContain(running.url);
  const refused = await run('send trend eth.json --json');
  expect(refused.status).toBe(1);
  expect(JSON.parse(refused.stdout).outcomes).toEqual([{ account: 'main', outcome: 'refused' }]);
  expect((await run('resume')).status).toBe(0);
  const { markets } = (await api('/api/status')).accounts[0];
  expect(markets.filter((it) => it.pausedAtMs)).toEqual([]);
});

test('a POST that states no length is read, as from a proxy or `curl -X POST`', async () => {
  async function statusLine(path, header, body) {
    const socket = connect(Number(new URL(running.url).port), '127.0.0.1');
    socket.write(
      `POST ${path} HTTP/1.1\r\nHost: bot\r\nConnection: close\r\n${header}\r\n\r\n${body}`,
    );
    return (await text(socket)).split('\r')[0];
  }
  const chunks = '10\r\naction=heartbeat\r\n0\r\n\r\n';
  expect([
    await statusLine(`/hooks/trend/${TOKEN}`, 'Transfer-Encoding: chunked', chunks),
    await statusLine('/api/resume', `Authorization: Bearer ${ADMIN}`, ''),
  ]).toEqual(['HTTP/1.1 200 OK', 'HTTP/1.1 200 OK']);
});

test('with no run of that config, status, alert and dashboard use the deployed stack', async () => {
  const [stacks, secrets] = await Promise.all([startCloudFormation(), startSecretsManager()]);
  stacks.set('perpguard-prod', { Url: running.url, TableName: 't', WorkerFunctionName: 'w' });
  secrets.set('perpguard/prod/tokens', {
    admin: [{ token: ADMIN }],
    strategies: { trend: [{ token: 'stored'.repeat(5) }] },
  });
  const env = {
    AWS_ENDPOINT_URL_CLOUDFORMATION: stacks.endpoint,
    AWS_ENDPOINT_URL_SECRETS_MANAGER: secrets.endpoint,
  };
  const status = await run('status --config aws.yaml', env);
  const alert = await run('alert --config aws.yaml', env);
  const dashboard = await run('dashboard --config aws.yaml', env);
  await Promise.all([stacks.close(), secrets.close()]);

  expect(status.stdout).toMatch(/^SAFE: .*the stack perpguard-prod.*BTC\/USDT +long.*\(venue\)/s);
  expect(status.status).toBe(0);
  expect(alert.stdout).toContain(`\n${running.url}/hooks/trend/${'stored'.repeat(5)}\n`);
  expect(alert.stdout).toMatch(/TradingView cannot reach.*\{\{strategy.market_position\}\}/s);
  expect(dashboard.stdout).toContain(`\n${running.url}/#token=${ADMIN}\n`);
});

test('alert warns of a port that TradingView does not send to', () => {
  expect(whyUnreachable('https://bot.invalid:8443/hooks')).toContain('80 and 443');
  expect(whyUnreachable('https://bot.invalid:443/hooks')).toBeUndefined();
});

test('flatten says what it would close, and closes it only with --yes', async () => {
  const unasked = await run('flatten');
  expect(unasked).toMatchObject({ status: 2, stderr: expect.stringContaining('--yes') });
  expect(unasked.stdout).toMatch(/main BTC\/USDT +long/);
  expect(await held()).toEqual(['BTC/USDT']);

  const { status, stdout } = await run('flatten --yes');
  expect(stdout).toContain('main BTC/USDT: the venue shows it flat');
  expect(status).toBe(0);
  expect(await held()).toEqual([]);
});

test('journal --follow prints each entry once, and trades shows the closed one', async () => {
  await following.printed(/"trade-closed".*\n/);
  const ids = following.output.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).id);
  expect(new Set(ids).size).toBe(ids.length);
  expect(following.output.stdout).not.toMatch(/[^\P{Cc}\n]/u);

  const [{ netUsdt }] = (await api('/api/trades')).trades;
  expect((await run('trades --csv')).stdout).toContain(`,${netUsdt},false,paper\n`);
});

test('journal filters, and goes back a page at a time', async () => {
  const { stdout } = await run('journal --event alert-received --limit 1');
  expect(stdout).toMatch(/^[^\n]*main ETH\/USDT/);
  const older = await run(
    `journal --event alert-received --json ${/--cursor \S+/.exec(stdout)[0]}`,
  );
  expect(JSON.parse(older.stdout).entries.map((it) => it.market)).toEqual(['BTC/USDT']);
});

test('an empty --account does not mean every account', async () => {
  expect((await workspace.run(['flatten', '--yes', '--account', ''])).status).toBe(2);
});

test('send follows every command of a list to its end', async () => {
  await run('resume');
  const { status, stdout } = await run('send trend list.json --json');
  const { outcomes, entries } = JSON.parse(stdout);
  expect([status, outcomes]).toEqual([0, [{ account: 'main', outcome: 'executed' }]]);
  expect(entries.filter(({ event }) => event === 'alert-executed')).toHaveLength(2);
  expect(await held()).toEqual(['BTC/USDT', 'ETH/USDT']);
});

test('after kill -9, whatever took the ports gets no token', async () => {
  await running.kill('SIGKILL');
  expect((await following.ended).status).toBe(1);
  const heard = [];
  const stranger = createServer((request, response) => {
    heard.push(JSON.stringify([request.url, request.headers]));
    response.end('{}');
  });
  const url = await listenOnLoopback(stranger, 0);
  const path = join(workspace.dir, '.perpguard/run.json');
  writeFileSync(
    path,
    JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), url, beaconUrl: url }),
  );
  const { status, stderr } = await run('status');
  await closeServer(stranger);

  expect({ status, stderr }).toEqual({
    status: 1,
    stderr: expect.stringContaining('perpguard start'),
  });
  expect(heard).toEqual([expect.not.stringContaining(ADMIN)]);
});
