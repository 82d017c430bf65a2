import { restingLongHistories } from '../rest/long-histories.ts';
import type { Venue, VenueOptions } from '../venue.ts';
import { GateAccount } from './account.ts';
import { GateClient } from './client.ts';
import {
  readBook,
  readCandles,
  readInstruments,
  readQuotes,
  readRiskTiers,
} from './market-data.ts';
import {
  findOrder,
  findTrigger,
  readFills,
  readFundingPayments,
  readOpenOrders,
  readOpenTriggers,
} from './orders.ts';
import { GATE } from './profile.ts';
import { GateWrite } from './writes.ts';

export function connectGate(options: VenueOptions): Venue {
  const client = new GateClient(options);
  const account = new GateAccount(client);
  return restingLongHistories(options.clock, {
    capabilities: GATE.capabilities,

    instruments: (markets, onTrouble) => readInstruments(client, markets, onTrouble),
    // No request needs a contract's sizes or tick.
    fallBackOn: () => undefined,
    quotes: (markets, onTrouble) => readQuotes(client, markets, onTrouble),
    book: (market) => readBook(client, market),
    candles: (market, priceType, sinceMs, untilMs) =>
      readCandles(client, market, priceType, { sinceMs, untilMs }),
    riskTiers: (market) => readRiskTiers(client, market),

    wallet: () => account.wallet(),
    positions: (markets, onTrouble) => account.positions(markets, onTrouble),
    leverage: (market, side) => account.leverage(market, side),
    openOrders: (markets, onTrouble) => readOpenOrders(client, markets, onTrouble),
    openTriggers: (markets, onTrouble) => readOpenTriggers(client, markets, onTrouble),
    findOrder: (market, query) => findOrder(client, market, query),
    findTrigger: (market, triggerId) => findTrigger(client, market, triggerId),
    fills: async (market, sinceMs) => readFills(client, await account.mode(), market, sinceMs),
    fundingPayments: (market, sinceMs) => readFundingPayments(client, market, sinceMs),

    send: (request) => new GateWrite(client, account, request).send(),
  });
}
