import { AccountId } from '../rest/account-id.ts';
import { restingLongHistories } from '../rest/long-histories.ts';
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
  const accountId = new AccountId(options);
  return restingLongHistories(options.clock, {
    capabilities: ECHOBIT.capabilities,

    instruments: (markets, onTrouble) => marketData.instruments(markets, onTrouble),
    fallBackOn: (rules) => {
      marketData.fallBackOn(rules);
    },
    quotes: (markets, onTrouble) => marketData.quotes(markets, onTrouble),
    book: (market) => marketData.book(market),
    candles: (market, priceType, sinceMs, untilMs) =>
      marketData.candles(market, priceType, { sinceMs, untilMs }),
    riskTiers: (market) => marketData.riskTiers(market),

    wallet: () => readWallet(client, accountId),
    positions: (markets, onTrouble) => readPositions(client, markets, onTrouble),
    leverage: (market, side) => readLeverage(client, market, side),
    openOrders: (markets, onTrouble) => readOpenOrders(client, markets, onTrouble),
    openTriggers: (markets, onTrouble) => protection.openTriggers(markets, onTrouble),
    findOrder: (market, query) => findOrder(client, market, query),
    findTrigger: (market, triggerId) => findTrigger(client, market, triggerId),
    fills: (market, sinceMs) => readFills(client, market, sinceMs),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new EchobitWrite(client, protection, request).send(),
  });
}
