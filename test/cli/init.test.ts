import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { deployableConfig } from '../../infra/config.ts';
import { configText } from '../../lib/cli/init/config-text.ts';
import { parseConfig, readConfigData } from '../../lib/config/parse.ts';
import { readSecrets, withEnvFile } from '../../lib/local/secrets.ts';
import { VENUES } from '../../lib/venues/catalog.ts';
import { createWorkspace } from '../support/process.ts';

const KEPT = `OTHER=1\nPERPGUARD_ADMIN_TOKEN=${'k'.repeat(24)}`;
const ANSWERS = {
  markets: 'BTC/USDT, ETH/USDT',
  size: '1% risk',
  stopLoss: '2%',
  maxPosition: '2000',
  account: 'main',
  strategy: '007',
};
let workspace;
const pathOf = (name) => join(workspace.dir, name);
const read = (name) => readFileSync(pathOf(name), 'utf8');

beforeAll(async () => {
  workspace = await createWorkspace({ '.env': KEPT });
});
afterAll(() => workspace.remove());

test('a wrong answer writes nothing', async () => {
  const { status, stderr } = await workspace.run(['init', '--stop-loss', '2%\n    paper: false']);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining('stopLoss') });
  expect([existsSync(pathOf('perpguard.yaml')), read('.env')]).toEqual([false, KEPT]);
});

test('a size that the limit would always refuse is wrong usage', async () => {
  const { status, stderr } = await workspace.run(['init', '--size', '2001 USDT']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('maxPositionValue: is under')]);
});

test('it starts on paper, with private tokens, and overwrites nothing', async () => {
  expect((await workspace.run(['init'])).stdout).toMatch(/Next.*perpguard start/s);
  const text = read('perpguard.yaml');
  const config = parseConfig(text);
  expect(config.accounts.get('main').paper).toBe(true);
  expect(config.strategies.get('trend').sizeFrom).toBe('config');
  expect(existsSync(resolve(workspace.dir, /\$schema=(.*)/.exec(text)[1]))).toBe(true);
  const { tokens } = readSecrets(config, withEnvFile({}, pathOf('.env')));
  expect(await tokens.adminTokens()).toEqual(['k'.repeat(24)]);
  expect(statSync(pathOf('.env')).mode & 0o777).toBe(0o600);

  expect((await workspace.run(['init', '--mode', 'live'])).status).toBe(1);
  expect(read('perpguard.yaml')).toBe(text);
});

test('a bare size is said to be coins, with the limit that will refuse it', async () => {
  const { stdout } = await workspace.run(['init', '--size', '500', '--config', 'coins.yaml']);
  expect(stdout).toMatch(/500 BTC.*maxPositionValue \(2000 USDT\).*write 500 USDT/);
});

test.each(Object.keys(VENUES))('the config is valid on %s, with any countdown on', (venue) => {
  for (const where of [{ mode: 'paper' }, { mode: 'live', baseUrl: 'https://venue.invalid' }]) {
    const { accounts, strategies } = parseConfig(configText({ ...ANSWERS, venue, ...where }, 's'));
    expect([...strategies.keys()]).toEqual(['007']);
    const { countdownCancelMs } = accounts.get('main').defaults;
    expect(countdownCancelMs !== undefined).toBe(VENUES[venue].capabilities.countdown);
  }
});

test('a testnet config can be deployed', () => {
  const text = configText({ ...ANSWERS, venue: 'gate', mode: 'testnet' }, 's');
  expect(deployableConfig(readConfigData(text)).accounts.get('main').testnet).toBe(true);
});
