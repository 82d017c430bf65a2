import { restingLongHistories } from '../rest/long-histories.ts';
import type { Venue, VenueOptions } from '../venue.ts';
import { CointrAccount } from './account.ts';
import { CointrClient } from './client.ts';
import { CointrMarketData } from './market-data.ts';
import { findOrder, readFills, readOpenOrders } from './orders.ts';
import { COINTR } from './profile.ts';
import { CointrWrite } from './writes.ts';

export function connectCointr(options: VenueOptions): Venue {
  const client = new CointrClient(options);
  const marketData = new CointrMarketData(client);
  const account = new CointrAccount(client);
  return restingLongHistories(options.clock, {
    capabilities: COINTR.capabilities,

    instruments: (markets, onTrouble) => marketData.instruments(markets, onTrouble),
    fallBackOn: (rules) => {
      marketData.fallBackOn(rules);
    },
    quotes: (markets, onTrouble) => marketData.quotes(markets, onTrouble),
    book: (market) => marketData.book(market),
    candles: (market, priceType, sinceMs, untilMs) =>
      marketData.candles(market, priceType, { sinceMs, untilMs }),
    riskTiers: (market) => marketData.riskTiers(market),

    wallet: () => account.wallet(),
    positions: (markets, onTrouble) => account.positions(marketData.nameable(markets), onTrouble),
    leverage: (market) => account.leverage(market),
    openOrders: (markets, onTrouble) => readOpenOrders(client, markets, onTrouble),
    findOrder: (market, query) => findOrder(client, market, query),
    fills: (market, sinceMs) => readFills(client, market, sinceMs),

    openTriggers: () => Promise.resolve([]),
    findTrigger: () => Promise.resolve(undefined),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new CointrWrite(client, account, request).send(),
  });
}
