import { AccountId } from '../rest/account-id.ts';
import { restingLongHistories } from '../rest/long-histories.ts';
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
  const account = new DoexAccount(client, new AccountId(options));
  return restingLongHistories(options.clock, {
    capabilities: DOEX.capabilities,

    instruments: (markets, onTrouble) => readInstruments(client, markets, onTrouble),
    // No request needs a contract's sizes or tick.
    fallBackOn: () => undefined,
    quotes: (markets, onTrouble) => readQuotes(client, markets, onTrouble),
    book: (market) => readBook(client, market),
    candles: (market, _priceType, sinceMs, untilMs) =>
      readCandles(client, market, { sinceMs, untilMs }),
    riskTiers: (market) => readRiskTiers(client, market),

    wallet: () => account.wallet(),
    positions: (markets, onTrouble) => account.positions(markets, onTrouble),
    leverage: (market, side) => account.leverage(market, side),
    openOrders: (markets, onTrouble) => readOpenOrders(client, markets, onTrouble),
    findOrder: (market, query) => findOrder(client, market, query),
    fills: (market, sinceMs) => readFills(client, market, sinceMs),

    openTriggers: () => Promise.resolve([]),
    findTrigger: () => Promise.resolve(undefined),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new DoexWrite(client, account, request).send(),
  });
}
