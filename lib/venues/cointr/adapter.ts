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
  return {
    capabilities: COINTR.capabilities,

    instruments: (markets) => marketData.instruments(markets),
    quotes: (markets) => marketData.quotes(markets),
    book: (market) => marketData.book(market),
    candles: (market, priceType, sinceMs, untilMs) =>
      marketData.candles(market, priceType, { sinceMs, untilMs }),
    riskTiers: (market) => marketData.riskTiers(market),

    wallet: () => account.wallet(),
    positions: (markets) => account.positions(marketData.nameable(markets)),
    leverage: (market) => account.leverage(market),
    openOrders: (markets) => readOpenOrders(client, markets),
    findOrder: (market, query) => findOrder(client, market, query),
    fills: (market, sinceMs) => readFills(client, market, sinceMs),

    openTriggers: () => Promise.resolve([]),
    findTrigger: () => Promise.resolve(undefined),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new CointrWrite(client, account, request).send(),
  };
}
