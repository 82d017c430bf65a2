import type { Market } from '../../domain/market.ts';
import { AccountId } from '../rest/account-id.ts';
import { readEach } from '../rest/by-market.ts';
import { restingLongHistories } from '../rest/long-histories.ts';
import type { OnTrouble, Venue, VenueOptions } from '../venue.ts';
import { XytBoard, type Contract } from './board.ts';
import { parsed, XytClient } from './client.ts';
import { readFills, readPositions } from './lists.ts';
import { readBook, readCandles, XytPrices } from './market-data.ts';
import { XytOrders } from './orders.ts';
import { XYT } from './profile.ts';
import { memberIdSchema, walletSchema } from './wire-account.ts';
import { XytWrite } from './writes.ts';

export function connectXyt(options: VenueOptions): Venue {
  const client = new XytClient(options);
  const board = new XytBoard(client);
  const prices = new XytPrices(client);
  const orders = new XytOrders(client);
  const memberId = new AccountId(options);

  function inEach<T>(
    read: (contract: Contract) => Promise<T[]>,
  ): (markets: readonly Market[], onTrouble?: OnTrouble) => Promise<T[]> {
    const readOne = async (market: Market): Promise<T[]> => {
      const contract = await board.find(market);
      return contract ? read(contract) : [];
    };
    return (markets, onTrouble) => readEach(markets, readOne, onTrouble);
  }

  return restingLongHistories(options.clock, {
    capabilities: XYT.capabilities,

    instruments: (markets, onTrouble) => board.instruments(markets, onTrouble),
    fallBackOn: (rules) => {
      board.fallBackOn(rules);
    },
    quotes: (markets, onTrouble) => prices.quotes(markets, onTrouble),
    book: (market) => readBook(client, market),
    candles: async (market, priceType, sinceMs, untilMs) =>
      readCandles(client, await board.contract(market), priceType, { sinceMs, untilMs }),
    riskTiers: () => Promise.resolve([]),

    async wallet() {
      const fields = { board: await board.code() };
      const [answer, accountId] = await Promise.all([
        client.read('/open/margin/getMarginByBoard', fields),
        memberId.read(async () =>
          parsed(memberIdSchema, await client.read('/open/user/getInfo', {})),
        ),
      ]);
      return { ...parsed(walletSchema, answer), accountId };
    },
    positions: inEach((contract) => readPositions(client, contract)),
    leverage: () => Promise.resolve(undefined),
    openOrders: inEach((contract) => orders.open(contract)),
    openTriggers: () => Promise.resolve([]),
    findOrder: async (market, query) =>
      'orderId' in query ? orders.find(await board.contract(market), query.orderId) : undefined,
    findTrigger: () => Promise.resolve(undefined),
    fills: async (market, sinceMs) => readFills(client, await board.contract(market), sinceMs),
    fundingPayments: () => Promise.resolve([]),

    send: (request) => new XytWrite({ client, board, prices, orders }, request).send(),
  });
}
