import type { Market } from '../../domain/market.ts';
import type { Venue, VenueOptions } from '../venue.ts';
import { XytBoard, type Contract } from './board.ts';
import { parsed, XytClient } from './client.ts';
import { readFills, readPositions } from './lists.ts';
import { readBook, readCandles, XytPrices } from './market-data.ts';
import { XytOrders } from './orders.ts';
import { XYT } from './profile.ts';
import { walletSchema } from './wire-account.ts';
import { XytWrite } from './writes.ts';

export function connectXyt(options: VenueOptions): Venue {
  const client = new XytClient(options);
  const board = new XytBoard(client);
  const prices = new XytPrices(client);
  const orders = new XytOrders(client);

  async function inEach<T>(
    markets: readonly Market[],
    read: (contract: Contract) => Promise<T[]>,
  ): Promise<T[]> {
    const contracts = await board.contracts(markets);
    return (await Promise.all(contracts.map(read))).flat();
  }

  return {
    capabilities: XYT.capabilities,

    instruments: (markets) => board.instruments(markets),
    quotes: (markets) => prices.quotes(markets),
    book: (market) => readBook(client, market),
    candles: async (market, priceType, sinceMs, untilMs) =>
      readCandles(client, await board.contract(market), priceType, { sinceMs, untilMs }),
    riskTiers: () => Promise.resolve([]),

    async wallet() {
      const fields = { board: await board.code() };
      return parsed(walletSchema, await client.read('/open/margin/getMarginByBoard', fields));
    },
    positions: (markets) => inEach(markets, (contract) => readPositions(client, contract)),
    leverage: () => Promise.resolve(undefined),
    openOrders: (markets) => inEach(markets, (contract) => orders.open(contract)),
    openTriggers: () => Promise.resolve([]),
    findOrder: async (market, query) =>
      'orderId' in query ? orders.find(await board.contract(market), query.orderId) : undefined,
    findTrigger: () => Promise.resolve(undefined),
    fills: async (market, sinceMs) => readFills(client, await board.contract(market), sinceMs),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new XytWrite({ client, board, prices, orders }, request).send(),
  };
}
