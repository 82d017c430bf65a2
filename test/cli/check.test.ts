import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { builtDir } from '../support/built.ts';
import { createWorkspace } from '../support/process.ts';

const TOKEN = 'marked-token-0123456789abcdef';
const ALERT = JSON.stringify({
  token: TOKEN,
  note: TOKEN,
  symbol: 'BTCUSDT',
  action: 'buy',
  takeProfit: '5%',
});
let workspace;

beforeAll(async () => {
  workspace = await createWorkspace({
    'perpguard.yaml': `
accounts:
  main: { venue: gate, markets: [BTC/USDT], protect: { stopLoss: 2% }, limits: { maxPositionValue: 900 } }
strategies:
  trend: { accounts: [main], size: 500 USDT }`,
    'play.yaml': `
accounts:
  demo: { venue: gate, paper: true, markets: [BTC/USDT] }
  real: { venue: gate, markets: [BTC/USDT], protect: { stopLoss: 2% }, limits: { maxPositionValue: 900 } }
mirrors: [{ from: demo, to: real }]`,
    'large.yaml': `
accounts:
  main: { venue: gate, markets: [BTC/USDT], protect: { stopLoss: 2% }, limits: { maxPositionValue: 2000 } }
strategies:
  trend: { accounts: [main], size: 5000 USDT }`,
    'coins.txt': '{"symbol": "BTCUSDT", "action": "buy", "size": "500"}',
    'exits.txt': 'symbol=BTCUSDT;action=close;size=50%\nsymbol=BTCUSDT;action=close',
    'wrong.yaml': 'acounts: {}',
    'alert.txt': Buffer.from(`\uFEFF${ALERT}`, 'utf16le'),
    'template.txt': '{"symbol": "{{ticker}}", "action": "buy", "time": "{{timenow}}"}',
    'plot.txt': `{"token": "${TOKEN}", "symbol": "BTCUSDT", "action": "buy", "size": "{{plot_0}}"}`,
  });
}, 60_000);
afterAll(() => workspace.remove());

test.each([
  [[], 0, /main \(gate, live\).*\n.*for trend: stopLoss 2%.*maxPositionValue 900 USDT/],
  [['alert.txt'], 0, /stopLoss 2% \(from the config\)\n.*takeProfit 5% \(from the alert\)/],
  [['template.txt'], 0, /Sample values[^]*main BTC\/USDT: .*buy/],
  [['alert.txt', 'exits.txt'], 0, /be long 500 USDT\n[^]*be long 250 USDT\n[^]*be flat\n$/],
  [['--price', 'btc=60000', 'coins.txt'], 1, /500 BTC.*maxPositionValue \(900 USDT\) will refuse/],
  [['--price', 'ETH=1'], 2, /config's coins: BTC/],
  [['--config', 'large.yaml'], 1, /5000 USDT.*maxPositionValue \(2000 USDT\) will refuse it/],
  [['plot.txt'], 1, /would be refused[^]*sample value/],
  [['--config', 'wrong.yaml', '--json'], 1, /"ok":false.*did you mean accounts/],
  [['--config', 'play.yaml'], 1, /play.yaml: mirrors: .*remove the mirror, or make both paper/],
  [['alert.txt', '--strategy', 'other'], 2, /--strategy: trend/],
])('check %j exits with %i', async (args, expected, pattern) => {
  const { status, stdout, stderr } = await workspace.run(['check', ...args]);
  expect(stdout + stderr).toMatch(pattern);
  expect(stdout + stderr).not.toContain('marked-');
  expect(status).toBe(expected);
});

test('an alert on standard input is explained as JSON', async () => {
  const args = [join(await builtDir(), 'perpguard.js'), 'check', '-', '--json'];
  const output = execFileSync(process.execPath, args, { cwd: workspace.dir, input: ALERT });
  expect(JSON.parse(String(output)).alert).toMatchObject({
    format: 'perpguard',
    accounts: [{ market: 'BTC/USDT', settings: { size: { value: '500 USDT', from: 'strategy' } } }],
  });
});

test('the built JSON Schema takes the full sample config, and not a misspelt key', async () => {
  const schema = JSON.parse(readFileSync(join(await builtDir(), 'perpguard.schema.json'), 'utf8'));
  const validate = new Ajv({ allowUnionTypes: true, formats: { email: true } }).compile(schema);
  const sample = readFileSync(new URL('../config/full.yaml', import.meta.url), 'utf8');
  validate(parse(sample, { merge: true }));
  expect(validate.errors).toBeNull();
  expect(validate(parse(sample.replace('stopLoss:', 'stopLos:'), { merge: true }))).toBe(false);
  expect(JSON.stringify(schema)).toContain('Distance of the stop from the average entry');
});
