import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { grantsOf } from '../support/aws-stack-roles.ts';
import { ACCOUNTS, synthesised } from '../support/aws-synth.ts';
import { startBytes } from '../support/start-size.ts';

let synth;
beforeAll(async () => {
  synth = await synthesised();
}, 180_000);

const lambda = (name) => synth.find('Lambda::Function', name);
const arnOf = ({ id }) => ({ 'Fn::GetAtt': [id, 'Arn'] });

test('no function that the internet can reach may read venue keys', () => {
  const secret = (name) => ({
    action: 'secretsmanager:GetSecretValue',
    on: synth.find('SecretsManager::Secret', name).id,
  });
  const secretGrants = (name) =>
    grantsOf(synth, name).filter(({ action }) => !/^(logs|sqs|dynamodb):\w+$/.test(action));
  expect(secretGrants('Webhook')).toEqual([secret('Tokens')]);
  expect(secretGrants('Worker')).toEqual([secret('VenueKeys')]);
  expect(secretGrants('OwnerApi')).toEqual([secret('Tokens')]);
  expect(secretGrants('Watchdog')).toEqual([secret('VenueKeys')]);
  expect(secretGrants('Tick')).toEqual([]);
});

test('the worker cannot send to its own queue, a chain that Lambda would cut', () => {
  const actions = grantsOf(synth, 'Worker')
    .filter(({ on }) => on.includes('WakeUps'))
    .map(({ action }) => action);
  expect(actions).toContain('sqs:ReceiveMessage');
  expect(actions).not.toContain('sqs:SendMessage');
});

test('a redeployment has no value to write over keys or tokens', () => {
  expect(synth.ofType('SecretsManager::Secret').map(({ Properties }) => Properties)).toEqual([
    { Name: 'perpguard/test/venue-keys' },
    { Name: 'perpguard/test/tokens' },
    { Name: 'perpguard/test/channels' },
  ]);
});

test('what holds state keeps its logical id, or an upgrade would try to replace it', () => {
  const stateful = [...synth.ofType('DynamoDB::Table'), ...synth.ofType('SecretsManager::Secret')];
  // A new API would have a new address, and every alert in TradingView would be lost.
  expect([...stateful, synth.find('ApiGatewayV2::Api')].map(({ id }) => id)).toEqual([
    'PerpguardStorageTable7A5DAF62',
    'PerpguardStorageVenueKeys9A506904',
    'PerpguardStorageTokens42263B45',
    'PerpguardStorageChannels17289928',
    'PerpguardApiHttp73575A91',
  ]);
});

test('the table is on demand, recoverable, and outlives the stack', () => {
  expect(synth.find('DynamoDB::Table')).toMatchObject({
    DeletionPolicy: 'Retain',
    UpdateReplacePolicy: 'Retain',
    Properties: {
      TableName: 'perpguard-test',
      BillingMode: 'PAY_PER_REQUEST',
      DeletionProtectionEnabled: true,
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
      TimeToLiveSpecification: { AttributeName: 'expiresAt', Enabled: true },
    },
  });
});

test('the queue feeds at most 4 workers, and sets aside what keeps failing', () => {
  const queue = synth.find('SQS::Queue', 'WakeUps');
  expect(synth.find('Lambda::EventSourceMapping', 'Worker').Properties).toEqual({
    EventSourceArn: arnOf(queue),
    FunctionName: { Ref: lambda('Worker').id },
    BatchSize: 10,
    FunctionResponseTypes: ['ReportBatchItemFailures'],
    ScalingConfig: { MaximumConcurrency: 4 },
  });
  const { RedrivePolicy, VisibilityTimeout, MessageRetentionPeriod } = queue.Properties;
  expect(RedrivePolicy.deadLetterTargetArn).toEqual(arnOf(synth.find('SQS::Queue', 'DeadLetters')));
  expect(RedrivePolicy.maxReceiveCount * VisibilityTimeout).toBeLessThan(MessageRetentionPeriod);
});

test.each(['Tick', 'Watchdog', 'Notifier'])('%s has its own schedule, for every minute', (name) => {
  expect(synth.find('Scheduler::Schedule', name).Properties).toMatchObject({
    ScheduleExpression: 'cron(* * * * ? *)',
    FlexibleTimeWindow: { Mode: 'OFF' },
    State: 'ENABLED',
    Target: { Arn: arnOf(lambda(name)) },
  });
});

test.each([
  ['/hooks', 'Webhook'],
  ['/api', 'OwnerApi'],
])('the routes under %s lead to %s', (prefix, name) => {
  const targets = synth
    .ofType('ApiGatewayV2::Route')
    .filter(({ Properties }) => Properties.RouteKey.includes(prefix))
    .map(({ Properties }) => synth.template.Resources[Properties.Target['Fn::Join'][1][1].Ref])
    .map(({ Properties }) => Properties.IntegrationUri);
  expect(targets).toEqual([arnOf(lambda(name)), arnOf(lambda(name))]);
});

test('the access log holds no path, which may hold a token', () => {
  const { Format } = synth.find('ApiGatewayV2::Stage').Properties.AccessLogSettings;
  expect(Format).toContain('$context.routeKey');
  expect(Format).not.toMatch(/path/i);
});

test('the template does not grow with the number of accounts', () => {
  expect(JSON.stringify(synth.template)).not.toContain(ACCOUNTS.at(-1));
});

describe.each(['Webhook', 'OwnerApi', 'Worker', 'Tick', 'Watchdog', 'Notifier'])('%s', (name) => {
  test('runs on Node 24 and arm64, and reserves no concurrency', () => {
    const { Properties } = lambda(name);
    expect(Properties).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
    expect(Properties).not.toHaveProperty('ReservedConcurrentExecutions');
  });

  test('loads under 700 KB at its start, and has no YAML parser', () => {
    const dir = synth.codeDir(lambda(name));
    expect(startBytes(dir)).toBeLessThan(700_000);
    for (const file of readdirSync(dir).filter((it) => it.endsWith('.mjs'))) {
      expect(readFileSync(join(dir, file), 'utf8').includes('tag:yaml.org')).toBe(false);
    }
  });
});

test('each route has a throttle of its own, and alerts have by far the widest', () => {
  const { Properties, DependsOn } = synth.find('ApiGatewayV2::Stage');
  for (const { id, Properties: route } of synth.ofType('ApiGatewayV2::Route')) {
    const perSecond = Properties.RouteSettings[route.RouteKey].ThrottlingRateLimit;
    if (route.RouteKey.includes('/hooks')) expect(perSecond).toBe(1000);
    else expect(perSecond).toBeLessThanOrEqual(10);
    expect(DependsOn).toContain(id);
  }
});

test('no route asks for a burst above the lowest quota of any region', () => {
  const { RouteSettings } = synth.find('ApiGatewayV2::Stage').Properties;
  const bursts = Object.values(RouteSettings).map((it) => it.ThrottlingBurstLimit);
  expect(Math.max(...bursts)).toBe(1250);
});

test('the outputs have the names that the command line looks for', () => {
  expect(Object.keys(synth.template.Outputs)).toEqual(['Url', 'TableName', 'WorkerFunctionName']);
});

test('every log expires', () => {
  const days = synth.ofType('Logs::LogGroup').map(({ Properties }) => Properties.RetentionInDays);
  expect(days).toEqual([...synth.ofType('Lambda::Function'), 'access log'].map(() => 30));
});
