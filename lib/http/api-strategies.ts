// What an alert builder needs: the strategies, and what an alert would mean. Nothing is stored.
import * as z from 'zod';
import type { Config } from '../config/config.ts';
import { readPositive } from '../config/values/number.ts';
import { quote, written } from '../config/values/written.ts';
import { checkAlerts } from '../status/check-alerts.ts';
import type { CheckReply, StrategiesReply } from '../status/contract.ts';
import { strategyRemarks } from '../status/remarks.ts';
import { fitOf } from '../status/strategy-fit.ts';
import { badRequest, readFields, textField } from './api-request.ts';

const checkSchema = z.object({
  strategy: textField,
  text: textField,
  samples: z.boolean('must be true or false').default(false),
  prices: z
    .record(z.string(), written(readPositive), 'must be such as {"BTC": "60000"}')
    .default({}),
});

export function listStrategies(config: Config): StrategiesReply {
  const marketsOf = (account: string): string[] => [
    ...(config.accounts.get(account)?.markets.keys() ?? []),
  ];
  const strategies = [...config.strategies.values()].map((strategy) => {
    const { name, accounts } = strategy;
    const remarks = strategyRemarks(config.accounts, strategy, new Map()).filter(
      ({ level }) => level !== 'info',
    );
    return {
      name,
      accounts: [...accounts],
      markets: [...new Set(accounts.flatMap(marketsOf))],
      ...fitOf(strategy),
      remarks: remarks.length > 0 ? remarks : undefined,
    };
  });
  return { strategies };
}

export function checkAlert(config: Config, nowMs: number, fields: object): CheckReply {
  const { strategy: name, text, samples, prices: given } = readFields(checkSchema, fields);
  const prices = new Map(Object.entries(given).map(([coin, price]) => [coin.toUpperCase(), price]));
  const strategy = config.strategies.get(name);
  if (strategy !== undefined)
    return checkAlerts([text], { config, strategy, nowMs, samples, prices });
  const choices = [...config.strategies.keys()].join(', ') || 'none';
  throw badRequest(`Unknown strategy ${quote(name)}; the config has ${choices}`);
}
