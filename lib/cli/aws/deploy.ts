import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import type { Config } from '../../config/config.ts';
import { refuseFaultyMirrors } from '../../config/edits.ts';
import { openTerminal, type Terminal } from '../terminal.ts';
import { awsFailure, awsOptions } from './access.ts';
import { awsVault } from './aws-vault.ts';
import { deployAssembly, synthesise } from './cdk.ts';
import { reviewDeployment } from './open-trades.ts';
import { requireConfig } from '../config-file.ts';
import { secretSlots } from './secret-slots.ts';
import { describeStack, findStack, stackName } from './stack.ts';
import { fillTokens } from './vault.ts';

const SYNTH_DIR = 'cdk.out';
const BOOTSTRAP_STACK = 'CDKToolkit';

export interface DeployOptions {
  readonly config?: string;
  readonly synth?: boolean;
  readonly force?: boolean;
}

export async function deploy(options: DeployOptions): Promise<void> {
  const terminal = openTerminal(process.stdout, process.env);
  const step = (text: string): void => {
    terminal.print([`${text}…`, 'dim']);
  };
  const { path, config } = requireConfig(options.config);
  refuseFaultyMirrors(config, path);

  step(`Making the template from ${path}`);
  if (options.synth) {
    await synthesise(path, SYNTH_DIR);
    const template = join(SYNTH_DIR, `${stackName(config)}.template.json`);
    terminal.print(`Wrote ${template}. Nothing was deployed.`);
    return;
  }

  const assemblyDir = await mkdtemp(join(tmpdir(), 'perpguard-deploy-'));
  try {
    await synthesise(path, assemblyDir);
    step('Checking your AWS account');
    const { account, region } = await identify(config);
    await requireBootstrap(config, `aws://${account}/${region}`);
    await protectOpenTrades(config, options, terminal);
    step(`Deploying ${stackName(config)} to account ${account} in ${region}`);
    await deployAssembly(assemblyDir, region);
  } finally {
    await rm(assemblyDir, { recursive: true, force: true });
  }
  await conclude(config, options, terminal);
}

async function identify(config: Config): Promise<{ account: string; region: string }> {
  try {
    const client = new STSClient(awsOptions(config));
    const region = await client.config.region();
    const { Account: account = '' } = await client.send(new GetCallerIdentityCommand());
    return { account, region };
  } catch (error) {
    throw awsFailure('reach AWS', error);
  }
}

async function requireBootstrap(config: Config, environment: string): Promise<void> {
  const toolkit = await describeStack(config, BOOTSTRAP_STACK);
  if (toolkit?.outputs.has('BootstrapVersion')) return;
  throw new Error(
    'This AWS account and region are not yet prepared for the CDK. Run this once, then deploy again:\n' +
      `  npx aws-cdk bootstrap ${environment}`,
  );
}

async function protectOpenTrades(
  config: Config,
  { force }: DeployOptions,
  terminal: Terminal,
): Promise<void> {
  const stack = await findStack(config);
  if (stack === undefined) return;
  const { risks, notes } = await reviewDeployment(config, stack);
  if (risks.length > 0 && !force) {
    const advice =
      'Nothing was deployed. Close any such trade first (`perpguard flatten`), or add --force to deploy even if that leaves it unguarded.';
    throw new Error([...risks, advice].join('\n'));
  }
  for (const line of [...risks, ...notes]) terminal.print([line, 'yellow']);
}

async function conclude(config: Config, options: DeployOptions, terminal: Terminal): Promise<void> {
  const stack = await findStack(config);
  if (stack === undefined) {
    throw new Error(`The CDK has finished, but ${stackName(config)} has no address. Deploy again.`);
  }
  terminal.print([`Deployed ${stackName(config)} at ${stack.url}`, 'green']);
  if (stack.staticIp !== undefined) {
    terminal.print(`Venues are called from ${stack.staticIp}. Bind your keys to that address.`);
  }
  if (config.notify?.email !== undefined) {
    terminal.print(`Email reaches ${config.notify.email} once you confirm the message from AWS.`);
  }

  const vault = awsVault(config);
  await fillTokens(vault, config, terminal);
  const missing = await vault.missing(secretSlots(config));
  const next = missing.length > 0 ? 'secrets set' : 'doctor';
  const named = options.config === undefined ? '' : ` --config ${options.config}`;
  terminal.print('Next: ', [`perpguard ${next}${named}`, 'bold']);
}
