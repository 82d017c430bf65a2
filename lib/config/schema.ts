// The config file as it is written. Each value is checked alone here, and together in checks.ts.
import * as z from 'zod';
import { MINUTE_MS } from '../domain/clock.ts';
import { VENUES, type VenueName } from '../venues/catalog.ts';
import { readRanges } from './addresses.ts';
import { messagesSchema } from './messages-schema.ts';
import {
  duration,
  marketLimitsShape,
  marketSettingsSchema,
  tradeShape,
  usdtLimit,
} from './settings-schema.ts';
import {
  isPercent,
  readDecimal,
  readDistance,
  readPositive,
  readShare,
  readUsdt,
  readWholeNumber,
} from './values/number.ts';
import { entrySizeFault, readSize } from './values/size.ts';
import { flag, reporting, section, ValueError, word, written } from './values/written.ts';

const name = z.union([z.string(), z.number()]).transform(String);
const ranges = written(readRanges);

const marketSchema = section({
  ...marketSettingsSchema.shape,
  aliases: z
    .record(z.string(), written(readPositive))
    .optional()
    .describe('Other chart names for this market, each with its scale: 1000PEPEUSDT: 1000.'),
});
export type WrittenMarket = z.output<typeof marketSchema>;

const accountLimitsSchema = section({
  ...marketLimitsShape,
  maxTotalValue: usdtLimit.describe('The largest sum of all positions, in USDT.'),
  maxOpenPositions: written(readWholeNumber)
    .refine((count) => count > 0, 'must be at least 1')
    .describe('The most markets with a position at once.'),
  maxDailyLoss: written((text) =>
    isPercent(text) ? { equityFraction: readShare(text) } : { usdt: readUsdt(text) },
  )
    .refine(({ usdt }) => usdt?.gt(0) ?? true, 'must be more than 0')
    .describe('The loss in one UTC day, in USDT or percent of equity, that flattens and pauses.'),
}).partial();

export const accountSchema = section({
  venue: word(Object.keys(VENUES) as VenueName[]).describe('The exchange.'),
  testnet: flag.default(false).describe("Trade on the venue's test network."),
  paper: flag.default(false).describe('Trade on the built-in simulator, with no keys.'),
  prices: z
    .string()
    .regex(/^(random|live|.+\.csv)$/i, 'must be random, live or a file that ends in .csv')
    .optional()
    .describe("A paper account's prices: random (the default), live, or a CSV file of candles."),
  pricesUrl: z
    .string()
    .transform(reporting(readBaseUrl))
    .optional()
    .describe("Scheme and host of live paper prices, in place of the venue's own."),
  replaySpeed: written(readPositive)
    .optional()
    .describe('How many times faster than real time a CSV file is replayed. Default: 1.'),
  baseUrl: z
    .string()
    .transform(reporting(readBaseUrl))
    .optional()
    .describe("Scheme and host of the venue's API, in place of the default."),
  markets: z
    .union([z.array(name), z.record(z.string(), marketSchema.nullable())])
    .describe('The only markets touched: a list, or a map from market to its own settings.'),
  sweep: duration
    .refine((ms) => ms <= MINUTE_MS, 'must be from 1s to 60s')
    .optional()
    .describe('Time between checks, 1s to 60s. Default: 10s, or 2s where the bot holds the stops.'),
  dryRun: flag.default(false).describe('Plan and journal, but send nothing.'),
  ...marketSettingsSchema.shape,
  limits: accountLimitsSchema.optional().describe('Bounds that no alert can raise.'),
});
export type WrittenAccount = z.output<typeof accountSchema>;

export const strategySchema = section({
  accounts: z.array(name).min(1, 'needs at least one account').describe('Each gets every alert.'),
  size: written((text) => {
    const size = readSize(text);
    const fault = entrySizeFault(size);
    if (fault !== undefined) throw new ValueError(fault);
    return size;
  })
    .optional()
    .describe('The size of an entry whose alert names none, such as 500 USDT or 1% risk.'),
  sizeFrom: word(['alert', 'config'])
    .optional()
    .describe(
      'alert (the default), or config: a first entry has `size`, and the rest is in proportion.',
    ),
  sides: word(['long', 'short', 'both'])
    .optional()
    .describe('long, short or both (the default). The other side counts as flat.'),
  actions: word(['reverse', 'net'])
    .optional()
    .describe(
      "reverse (the default): buy and sell close the other side first. net: they add to and subtract from the strategy's position.",
    ),
  messages: messagesSchema
    .optional()
    .describe('What the texts of a script that you cannot change mean: a list of { match, then }.'),
  format: word(['perpguard', 'traderspost', '3commas', 'okx', 'octobot', 'tradingview'])
    .optional()
    .describe('Read every alert in this format. Default: each is detected.'),
  maxAge: duration.prefault('60s').describe('An older alert may reduce a position but not add.'),
  silence: section({
    after: duration.describe('How long without an alert or heartbeat counts as silence.'),
    then: word(['notify', 'cancel', 'flatten'])
      .prefault('notify')
      .describe('notify, cancel (resting entries) or flatten.'),
  })
    .optional()
    .describe("What to do when the strategy's alerts stop."),
  allowFrom: z
    .union([ranges, z.array(ranges).min(1, 'needs at least one address')])
    .transform((given) => given.flat())
    .optional()
    .describe('Take alerts only from these: tradingview, IP addresses or CIDR ranges.'),
  maxAlertsPerMinute: written(readWholeNumber)
    .refine((count) => count > 0, 'must be at least 1')
    .prefault('600')
    .describe('Past this many in a minute, alerts may reduce a position but not add.'),
  ...tradeShape,
});
export type WrittenStrategy = z.output<typeof strategySchema>;

export const mirrorSchema = section({
  from: name.describe('The leader: the account whose positions are copied.'),
  to: name.describe('The follower.'),
  ratio: written(readDecimal)
    .refine((ratio) => !ratio.eq(0), 'must not be 0')
    .prefault('1')
    .describe("The follower's size for each coin of the leader's. A negative ratio hedges."),
  tolerance: written(readDistance)
    .prefault('2%')
    .describe('How far the follower may be from its size before it trades.'),
});
export type WrittenMirror = z.output<typeof mirrorSchema>;

const awsSchema = section({
  region: z
    .string()
    .regex(/^[a-z]{2,4}(-[a-z]+)+-\d+$/, 'is not an AWS region, such as ap-northeast-1')
    .optional()
    .describe("Where to deploy. Default: your AWS profile's region."),
  stage: z
    .string()
    .regex(/^[a-z][a-z0-9-]{0,19}$/i, 'must be a letter, then up to 19 letters, digits or hyphens')
    .default('prod')
    .describe('Keeps several deployments in one AWS account apart.'),
  staticIp: flag.default(false).describe('Call the venues from one fixed address, at a cost.'),
});

/** As `flag`, but its text is never quoted back: it may be the channel's token or URL. */
const channelFlag = z.union([
  z.boolean(),
  written((text) => {
    const isOn = flag.safeParse(text).data;
    if (isOn !== undefined) return isOn;
    throw new ValueError('must be true or false; store its secrets with `perpguard secrets set`');
  }).meta({ examples: ['true', 'false'] }),
]);

const notifySchema = section({
  telegram: channelFlag.default(false).describe('Send to a Telegram chat.'),
  discord: channelFlag.default(false).describe('Send to a Discord webhook.'),
  slack: channelFlag.default(false).describe('Send to a Slack webhook.'),
  email: z.email('is not an email address').optional().describe('Send to this address, on AWS.'),
  level: word(['all', 'trades', 'warnings', 'alarms'])
    .prefault('trades')
    .describe('The least that is sent: all, trades, warnings or alarms.'),
}).transform((it) => (it.telegram || it.discord || it.slack || it.email ? it : undefined));

export const configSchema = section({
  accounts: z.record(z.string(), accountSchema).describe('Exchange accounts, by name.'),
  strategies: z
    .record(z.string(), strategySchema)
    .default({})
    .describe('Senders of alerts, by the name in their webhook URL.'),
  mirrors: z.array(mirrorSchema).default([]).describe('Accounts that copy another.'),
  notify: notifySchema.optional().describe('Where the owner is told what happens.'),
  aws: awsSchema.prefault({}).describe('The deployment.'),
});

/** The text is never quoted back: a mistaken URL may hold a password. */
function readBaseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/`) {
    throw new ValueError('must be a scheme and host only, such as https://api.example.com');
  }
  if (url.protocol === 'http:' && !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) {
    throw new ValueError('must use https; plain http is only for loopback addresses');
  }
  return url.origin;
}
