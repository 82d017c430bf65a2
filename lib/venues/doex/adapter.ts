import type { Venue, VenueOptions } from '../venue.ts';
import { DoexAccount } from './account.ts';
import { DoexClient } from './client.ts';
import {
  readBook,
  readCandles,
  readInstruments,
  readQuotes,
  readRiskTiers,
} from './market-data.ts';
import { findOrder, readFills, readOpenOrders } from './orders.ts';
import { DOEX } from './profile.ts';
import { DoexWrite } from './writes.ts';

export function connectDoex(options: VenueOptions): Venue {
  const client = new DoexClient(options);
  const account = new DoexAccount(client);
  return {
    capabilities: DOEX.capabilities,

    instruments: (markets) => readInstruments(client, markets),
    quotes: (markets) => readQuotes(client, markets),
    book: (market) => readBook(client, market),
    candles: (market, _priceType, sinceMs, untilMs) =>
      readCandles(client, market, { sinceMs, untilMs }),
    riskTiers: (market) => readRiskTiers(client, market),

    wallet: () => account.wallet(),
    positions: (markets) => account.positions(markets),
    leverage: (market, side) => account.leverage(market, side),
    openOrders: (markets) => readOpenOrders(client, markets),
    findOrder: (market, query) => findOrder(client, market, query),
    fills: (market, sinceMs) => readFills(client, market, sinceMs),

    openTriggers: () => Promise.resolve([]),
    findTrigger: () => Promise.resolve(undefined),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new DoexWrite(client, account, request).send(),
  };
}
