import { basename } from 'node:path';
import { afterEach, describe, expect, test } from '@jest/globals';
import { reviewDeployment, risksOfDestroying } from '../../../lib/cli/aws/open-trades.ts';
import { configFromData } from '../../../lib/config/resolve.ts';
import { HOUR_MS } from '../../../lib/domain/clock.ts';
import { apiApp } from '../../../lib/http/api.ts';
import { serveSimulator } from '../../../lib/simulator/server.ts';
import { ADMIN_TOKEN } from '../../support/api.ts';
import { useBots } from '../../support/bot.ts';
import { configOf, KEYS, STACK, TOKENS, useAccount } from './support.ts';

const BUY = { action: 'buy', size: '100 USDT' };
const aws = useAccount();
const startBot = useBots();
let server;
afterEach(async () => {
  await server?.close();
  server = undefined;
  delete process.env.AWS_ENDPOINT_URL_SECRETS_MANAGER;
});

/** Puts a real bot, on a live account, behind the stack's address. */
async function deployedBot(alert, { older = false, stopLoss = '2%' } = {}) {
  const bot = await startBot({ account: { protect: { stopLoss } } });
  await bot.sweep();
  if (alert) await bot.alert(alert);
  const tokens = { adminTokens: async () => [ADMIN_TOKEN] };
  server = await serveSimulator({
    async fetch(request) {
      const reply = await apiApp({ ...bot, tokens }).fetch(request);
      if (!older) return reply;
      return Response.json(
        JSON.parse(await reply.text(), (key, it) => (key === 'trades' ? undefined : it)),
      );
    },
  });
  aws.deployedAt(server.url);
  aws.secrets.set(TOKENS, { admin: [{ token: ADMIN_TOKEN }] });
  process.env.AWS_ENDPOINT_URL_SECRETS_MANAGER = aws.secrets.endpoint;
  return bot;
}

const reviewOf = (config) => reviewDeployment(configFromData(config), server);
const programsRun = () => aws.cdkCalls().map(({ program }) => program);

describe('deploy', () => {
  test('hands the CDK its assembly, adds only missing tokens, and names the next step', async () => {
    await deployedBot(BUY);
    aws.secrets.set(KEYS, { main: { key: 'k', secret: 's' } });
    const { status, stdout } = await aws.run('deploy', { env: { CDK_DISABLE_CLI_TELEMETRY: '' } });

    expect(status).toBe(0);
    expect(stdout).toMatch(
      /account 123456789012 in ap-northeast-1.*Next: perpguard secrets set\n$/s,
    );
    const [app, cdk] = aws.cdkCalls();
    expect(basename(cdk.cwd)).toBe(basename(app.env.CDK_OUTDIR));
    expect(cdk.args.join(' ')).toBe(
      'deploy --app=. --import-existing-resources --require-approval=never --no-notices',
    );
    expect(cdk.env.CDK_DISABLE_CLI_TELEMETRY).toBe('true');
    expect(aws.secrets.get(KEYS)).toEqual({ main: { key: 'k', secret: 's' } });
    expect(aws.secrets.get(TOKENS)).toEqual({
      admin: [{ token: ADMIN_TOKEN }],
      strategies: { trend: [{ token: expect.stringMatching(/^\w{48}$/) }] },
    });
  });

  test.each([
    [{ AWS_ACCESS_KEY_ID: undefined }, /No usable AWS credentials.*`aws configure`/s],
    [{ AWS_REGION: undefined, AWS_DEFAULT_REGION: undefined }, /`aws configure set region /],
    [{}, /npx aws-cdk bootstrap aws:\/\/123456789012\/ap-northeast-1/],
  ])('says what to run when something is missing: %j', async (env, advice) => {
    aws.formation.delete('CDKToolkit');
    const stderr = expect.stringMatching(advice);
    expect(await aws.run('deploy', { env })).toMatchObject({ status: 1, stderr });
    expect(programsRun()).toEqual(['app']);
  });

  test('a failure of the CDK fails the command, and touches no secret', async () => {
    aws.formation.delete(STACK);
    const result = await aws.run('deploy', { env: { FAILING_PROGRAM: 'cdk' } });
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('deployment failed'),
    });
    expect(aws.secrets.calls).toEqual([]);
  });

  test('does not abandon an open trade unless forced', async () => {
    await deployedBot(BUY);
    aws.configure(configOf({ testnet: true }));
    const stderr = expect.stringMatching(
      /is long 1 BTC\/USDT, .* switches it to testnet.*--force/s,
    );
    expect(await aws.run('deploy')).toMatchObject({ status: 1, stderr });
    expect(programsRun()).not.toContain('cdk');

    expect((await aws.run('deploy --force')).status).toBe(0);
    expect(programsRun()).toContain('cdk');
  });

  test.each([
    [BUY, { name: 'renamed' }, [expect.stringContaining('removes the account')]],
    [BUY, { dryRun: true }, [expect.stringContaining('makes it a dry run')]],
    [{ ...BUY, limitPrice: 99 }, { testnet: true }, [expect.stringContaining('entry resting')]],
    [undefined, { testnet: true }, []],
  ])('after the alert %j, the risks of changing to %j are found', async (alert, change, risks) => {
    await deployedBot(alert);
    expect(await reviewOf(configOf(change))).toEqual({ risks, notes: [] });
  });

  test('an order whose outcome is unknown counts as a trade', async () => {
    const bot = await deployedBot();
    bot.faults.inject({ on: 'open', effect: 'server-error' });
    await bot.alert(BUY);
    expect((await reviewOf(configOf({ testnet: true }))).risks).toEqual([
      expect.stringContaining('has an unsettled order in BTC/USDT'),
    ]);
  });

  test('the config that puts an abandoned trade right is not refused', async () => {
    const bot = await deployedBot(BUY);
    bot.restart((file) => (file.accounts.main.testnet = true));
    expect(await reviewOf(configOf())).toEqual({ risks: [], notes: [] });
    expect(await reviewOf(configOf({ dryRun: true }))).toEqual({
      risks: [],
      notes: [expect.stringContaining('opened on gate live')],
    });
  });

  test("says where the config differs from a trade's protection, and deploys", async () => {
    await deployedBot(BUY);
    aws.configure(configOf({ protect: { stopLoss: '1%' } }));
    const stdout = expect.stringMatching(
      /main BTC\/USDT: .*stopLoss 2%, where the config now says 1%/,
    );
    expect(await aws.run('deploy')).toMatchObject({ status: 0, stdout });
  });

  test('judges a stack whose status lists no trades by its positions and waiting alerts', async () => {
    const bot = await deployedBot(BUY, { older: true, stopLoss: 'none' });
    expect(
      await reviewOf({ ...configOf(), strategies: { renamed: { accounts: ['main'] } } }),
    ).toEqual({
      risks: [],
      notes: [
        expect.stringContaining('An exit from renamed still closes it'),
        expect.stringContaining('stopLoss none, where the config now says 2%'),
        expect.stringContaining('keep the protection that they opened with'),
      ],
    });
    await bot.post({ position: 'flat' });
    expect((await reviewOf(configOf({ testnet: true }))).risks).toEqual([
      expect.stringMatching(/is long 1 BTC.*switches it to testnet/),
      expect.stringMatching(/has an alert waiting.*switches it to testnet/),
    ]);
  });

  test('refuses a live follower of a testnet leader, even when forced', async () => {
    const { accounts, ...rest } = configOf({ testnet: true });
    const copy = configOf().accounts.main;
    aws.configure({
      ...rest,
      accounts: { ...accounts, copy },
      mirrors: [{ from: 'main', to: 'copy' }],
    });
    const stderr = expect.stringContaining('remove the mirror, or make both testnet');
    expect(await aws.run('deploy --force')).toMatchObject({ status: 1, stderr });
    expect(programsRun()).toEqual([]);
  });
});

describe('destroy', () => {
  test('wants --yes with no terminal, then removes a flat stack and says what is kept', async () => {
    await deployedBot();
    expect((await aws.run('destroy')).status).toBe(2);
    expect(aws.formation.has(STACK)).toBe(true);

    const stdout = expect.stringContaining('Kept: the table perpguard-prod');
    expect(await aws.run('destroy --yes')).toMatchObject({ status: 0, stdout });
    expect(aws.formation.has(STACK)).toBe(false);
  });

  test('refuses while a position is open, unless forced', async () => {
    await deployedBot(BUY);
    const stderr = expect.stringMatching(/is long 1 BTC\/USDT.*nothing guards them/s);
    expect(await aws.run('destroy --yes')).toMatchObject({ status: 1, stderr });
    expect(aws.formation.has(STACK)).toBe(true);

    await aws.run('destroy --yes --force');
    expect(aws.formation.has(STACK)).toBe(false);
  });

  test('a stale or unreadable status is not taken for a flat one', async () => {
    const bot = await deployedBot();
    const config = configFromData(configOf());
    bot.clock.advance(HOUR_MS);
    expect(await risksOfDestroying(config, server)).toEqual(['Account main has a stale status.']);

    aws.secrets.set(TOKENS, { admin: [{ token: 'not-the-one-that-the-bot-knows' }] });
    const unreadable = expect.stringMatching(/status cannot be read.*401/);
    expect(await risksOfDestroying(config, server)).toEqual([unreadable]);
  });
});
