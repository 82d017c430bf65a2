// The check asks no venue, so the page gives it the prices of the markets that the alerts name.
import type { CheckReply } from '../status/contract.ts';
import type { Api } from './api.ts';

/** Where a price cannot be had, the check says at which price its answer turns. */
export async function checkAtPrices(api: Api, strategy: string, text: string): Promise<CheckReply> {
  const unpriced = await api.check(strategy, text);
  const accountOf = new Map(
    (unpriced.series ?? [unpriced])
      .flatMap((alert) => (alert.understood ? alert.accounts : []))
      .flatMap(({ account, market, remarks }) =>
        market !== undefined && remarks.length > 0 ? [[market, account] as const] : [],
      ),
  );
  const found = await Promise.all(
    [...accountOf].map(async ([market, account]) => {
      const reply = await api.candles(account, market).catch(() => undefined);
      const price = reply?.candles.at(-1)?.close;
      return price === undefined ? [] : [[market.replace(/\/.*/, ''), price] as const];
    }),
  );
  const prices = found.flat();
  return prices.length > 0 ? api.check(strategy, text, Object.fromEntries(prices)) : unpriced;
}
