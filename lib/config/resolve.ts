// Plain data to a checked config. No YAML is imported here, so the Lambda bundles hold none.
import * as z from 'zod';
import { VENUES, type VenueName } from '../venues/catalog.ts';
import type { VenueProfile } from '../venues/profile.ts';
import { checkAccount } from './checks.ts';
import type { AccountConfig, Config, StrategyConfig } from './config.ts';
import { ConfigError } from './error.ts';
import { listMarkets } from './markets.ts';
import { resolveMirrors } from './mirrors.ts';
import { checkAccountList, checkNames } from './names.ts';
import { resolveAccount } from './resolve-account.ts';
import {
  accountSchema,
  configSchema,
  mirrorSchema,
  strategySchema,
  type WrittenStrategy,
} from './schema.ts';
import { checkFollowing } from './strategy-checks.ts';
import { checkFollowers, checkVenue } from './venue-checks.ts';
import { anySpelling } from './values/keys.ts';
import { check, formatPath, type Problem } from './values/problems.ts';

const byName = z.record(z.string(), z.unknown()).catch({});
const outlineSchema = anySpelling(
  z.object({ accounts: byName, strategies: byName, mirrors: z.unknown().optional() }),
).catch({ accounts: {}, strategies: {} });

/** Throws a `ConfigError` that lists every problem. */
export function configFromData(
  data: unknown,
  venues: Readonly<Record<VenueName, VenueProfile>> = VENUES,
): Config {
  const whole = check(configSchema, data);
  const problems = whole.ok ? [] : [...whole.problems];

  // Each part that is readable is cross-checked even if another is not, so one run reports it all.
  const outline = outlineSchema.parse(data);
  const accountNames = Object.keys(outline.accounts);
  problems.push(...checkNames('accounts', accountNames));
  problems.push(...checkNames('strategies', Object.keys(outline.strategies)));
  if (whole.ok && accountNames.length === 0) {
    problems.push({ path: ['accounts'], message: 'needs at least one account' });
  }

  const strategies = new Map<string, StrategyConfig>();
  for (const [name, written] of readable(outline.strategies, strategySchema)) {
    problems.push(...checkAccountList(name, written.accounts, accountNames));
    strategies.set(name, resolveStrategy(name, written));
  }

  const accounts = new Map<string, AccountConfig>();
  for (const [name, written] of readable(outline.accounts, accountSchema)) {
    const venue = venues[written.venue];
    const { markets, problems: ofMarkets } = listMarkets(written.markets, [
      'accounts',
      name,
      'markets',
    ]);
    const account = resolveAccount(name, written, markets, venue);
    const users = [...strategies.values()].filter((strategy) => strategy.accounts.includes(name));
    problems.push(...ofMarkets);
    problems.push(...checkAccount({ account, written, markets, venue, strategies: users }));
    problems.push(...checkVenue(account, venue));
    accounts.set(name, account);
  }

  for (const strategy of strategies.values()) {
    const own = strategy.accounts.flatMap((name) => accounts.get(name) ?? []);
    const isWhole = own.length === strategy.accounts.length;
    problems.push(...checkFollowing(strategy, isWhole ? own : undefined));
    const [market, second] = new Set(own.flatMap(({ markets }) => [...markets.keys()]));
    if (second === undefined) strategies.set(strategy.name, { ...strategy, onlyMarket: market });
  }

  const writtenMirrors = z.array(mirrorSchema).catch([]).parse(outline.mirrors);
  const paired = resolveMirrors(writtenMirrors, { accounts, accountNames, strategies });
  problems.push(...paired.problems, ...checkFollowers(paired.mirrors, accounts, venues));

  if (!whole.ok || problems.length > 0) throw new ConfigError(distinct(problems));
  return {
    accounts,
    strategies,
    mirrors: paired.mirrors,
    notify: whole.value.notify,
    aws: whole.value.aws,
  };
}

function readable<T>(parts: Record<string, unknown>, schema: z.ZodType<T>): [string, T][] {
  return Object.entries(parts).flatMap(([name, data]): [string, T][] => {
    const result = schema.safeParse(data);
    return result.success ? [[name, result.data]] : [];
  });
}

function resolveStrategy(name: string, written: WrittenStrategy): StrategyConfig {
  const { accounts, size, maxAge, silence, leverage, entry = {}, protect = {} } = written;
  return {
    name,
    accounts,
    size,
    sizeFrom: written.sizeFrom,
    sides: written.sides,
    actions: written.actions,
    messages: written.messages,
    format: written.format,
    maxAgeMs: maxAge,
    allowFrom: written.allowFrom,
    maxAlertsPerMinute: written.maxAlertsPerMinute,
    silence: silence && { afterMs: silence.after, action: silence.then },
    leverage,
    entry,
    protect,
  };
}

/** A fault in an account's setting is found once for each of its markets. */
function distinct(problems: readonly Problem[]): Problem[] {
  const byText = problems.map((it) => [`${formatPath(it.path)} ${it.message}`, it] as const);
  return [...new Map(byText).values()];
}
