// Gets `init` its answers: from its flags, by asking, or by default.
import { select, text } from '@clack/prompts';
import { VENUES, type VenueName } from '../../venues/catalog.ts';
import type { VenueProfile } from '../../venues/profile.ts';
import { canAsk } from '../ask.ts';
import { UsageError } from '../usage-error.ts';
import type { Answers, Mode } from './answers.ts';
import { faultsOf } from './faults.ts';

export interface InitOptions extends Partial<Answers> {
  readonly account: string;
  readonly strategy: string;
  readonly config?: string;
  readonly yes?: boolean;
  readonly json?: boolean;
}

const MODES = [
  { value: 'paper', label: 'Paper', hint: 'simulated on this machine, with no keys' },
  { value: 'testnet', label: 'Testnet', hint: "the venue's play money; can be deployed to AWS" },
  { value: 'live', label: 'Live', hint: 'real money' },
] as const;
const output = process.stderr;

const DEFAULTS = {
  markets: 'BTC/USDT',
  size: '200 USDT',
  stopLoss: '2%',
  maxPosition: '2000 USDT',
};
/** `key` finds the question's own faults among those of the whole config. */
const QUESTIONS = [
  { name: 'baseUrl', key: /\.baseUrl$/, message: "The address of the exchange's API" },
  { name: 'markets', key: /\.markets\b/, message: 'Markets, split by commas' },
  { name: 'size', key: /\.size$/, message: 'Size of an entry: 200 USDT, 10% equity or 1% risk' },
  { name: 'stopLoss', key: /\.stopLoss$/, message: 'Distance of the stop from the entry' },
  { name: 'maxPosition', key: /\.maxPositionValue$/, message: 'Largest position in one market' },
] as const;

export async function gatherAnswers(given: InitOptions): Promise<Answers> {
  const asking = !given.yes && canAsk();
  const venue = given.venue ?? (asking ? await askVenue() : 'gate');
  const profile: VenueProfile = VENUES[venue];
  const mode = given.mode ?? (asking ? await askMode(profile) : 'paper');
  if (mode === 'testnet' && !hasTestnet(profile)) {
    throw new UsageError(`${profile.title} has no testnet. Start with --mode paper.`);
  }
  const needsUrl = mode !== 'paper' && !(mode === 'testnet' ? profile.testnetUrl : profile.liveUrl);
  if (needsUrl && given.baseUrl === undefined && !asking) {
    throw new UsageError(`${profile.title} has no default host. Give --base-url.`);
  }

  let answers: Answers = { ...DEFAULTS, ...given, venue, mode };
  for (const question of asking ? QUESTIONS : []) {
    const { name } = question;
    if (given[name] !== undefined || (name === 'baseUrl' && !needsUrl)) continue;
    answers = { ...answers, [name]: await askText(question, answers) };
  }
  return answers;
}

function hasTestnet({ testnetUrl, testnetOnLiveHost }: VenueProfile): boolean {
  return testnetUrl !== undefined || testnetOnLiveHost === true;
}

async function askVenue(): Promise<VenueName> {
  const options = (Object.keys(VENUES) as VenueName[]).map((value) => ({
    value,
    label: VENUES[value].title,
    hint: venueHint(VENUES[value]),
  }));
  return answered<VenueName>(await select({ message: 'Which exchange?', options, output }));
}

function venueHint({ capabilities, liveUrl }: VenueProfile): string {
  const stops = capabilities.triggers === 'none' ? 'cannot hold stops' : 'holds the stops';
  return liveUrl === undefined ? `${stops}, and may be out of service` : stops;
}

async function askMode(venue: VenueProfile): Promise<Mode> {
  const options = MODES.filter(({ value }) => value !== 'testnet' || hasTestnet(venue));
  return answered<Mode>(await select<Mode>({ message: 'With what money?', options, output }));
}

async function askText(
  { name, key, message }: (typeof QUESTIONS)[number],
  soFar: Answers,
): Promise<string> {
  const usual = soFar[name] ?? '';
  function validate(typed = ''): string | undefined {
    const value = typed.trim() || usual;
    // A bare number is coins, and whoever types 500 does not mean 500 BTC.
    if (name === 'size' && /^[\d.,]+$/.test(value)) return `Add a unit, such as ${value} USDT`;
    return faultsOf({ ...soFar, [name]: value }).find((it) => key.test(it.key))?.message;
  }
  const typed = await text({ message, placeholder: usual, defaultValue: usual, validate, output });
  return answered<string>(typed).trim() || usual;
}

function answered<T extends string>(answer: T | symbol): T {
  if (typeof answer === 'symbol') throw new Error('Nothing was written.');
  return answer;
}
