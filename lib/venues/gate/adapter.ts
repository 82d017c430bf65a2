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
  return {
    capabilities: GATE.capabilities,

    instruments: (markets) => readInstruments(client, markets),
    quotes: (markets) => readQuotes(client, markets),
    book: (market) => readBook(client, market),
    candles: (market, priceType, sinceMs, untilMs) =>
      readCandles(client, market, priceType, { sinceMs, untilMs }),
    riskTiers: (market) => readRiskTiers(client, market),

    wallet: () => account.wallet(),
    positions: (markets) => account.positions(markets),
    leverage: (market, side) => account.leverage(market, side),
    openOrders: (markets) => readOpenOrders(client, markets),
    openTriggers: (markets) => readOpenTriggers(client, markets),
    findOrder: (market, query) => findOrder(client, market, query),
    findTrigger: (market, triggerId) => findTrigger(client, market, triggerId),
    fills: async (market, sinceMs) => readFills(client, await account.mode(), market, sinceMs),
    fundingPayments: (market, sinceMs) => readFundingPayments(client, market, sinceMs),

    send: (request) => new GateWrite(client, account, request).send(),
  };
}
