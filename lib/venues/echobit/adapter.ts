import type { Venue, VenueOptions } from '../venue.ts';
import { readLeverage, readPositions, readWallet } from './account.ts';
import { EchobitClient } from './client.ts';
import { EchobitMarketData } from './market-data.ts';
import { findOrder, findTrigger, readFills, readOpenOrders } from './orders.ts';
import { ECHOBIT } from './profile.ts';
import { EchobitProtection } from './protection.ts';
import { EchobitWrite } from './writes.ts';

export function connectEchobit(options: VenueOptions): Venue {
  const client = new EchobitClient(options);
  const marketData = new EchobitMarketData(client);
  const protection = new EchobitProtection(client, marketData);
  return {
    capabilities: ECHOBIT.capabilities,

    instruments: (markets) => marketData.instruments(markets),
    quotes: (markets) => marketData.quotes(markets),
    book: (market) => marketData.book(market),
    candles: (market, priceType, sinceMs, untilMs) =>
      marketData.candles(market, priceType, { sinceMs, untilMs }),
    riskTiers: (market) => marketData.riskTiers(market),

    wallet: () => readWallet(client),
    positions: (markets) => readPositions(client, markets),
    leverage: (market, side) => readLeverage(client, market, side),
    openOrders: (markets) => readOpenOrders(client, markets),
    openTriggers: (markets) => protection.openTriggers(markets),
    findOrder: (market, query) => findOrder(client, market, query),
    findTrigger: (market, triggerId) => findTrigger(client, market, triggerId),
    fills: (market, sinceMs) => readFills(client, market, sinceMs),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new EchobitWrite(client, protection, request).send(),
  };
}
