import { expect, test } from '@jest/globals';
import { MINUTE_MS } from '../../../lib/domain/clock.ts';
import { XYT } from '../../../lib/venues/xyt/profile.ts';
import { plain } from '../../support/plain.ts';
import { boardRow, contractRow, dealRow, orderRow, page, positionRow } from './scripted.ts';
import { BOARDS, BTC, DEALS, ORDERS, POSITIONS, TICKERS } from './scripted.ts';
import { ORDER_ID, POSITION_ID, scriptedXyt } from './scripted.ts';

const EOS = 'EOS/USDT';
const MARGIN = '/open/margin/getMarginByBoard';
const FILLED_AT_MS = Date.UTC(2020, 8, 29, 5, 53, 58);

test('rules come from the board list, whose margin rate is no maintenance rate', async () => {
  const { venue } = scriptedXyt();
  expect(plain(await venue.instruments([BTC, 'NONE/USDT']))).toEqual([
    {
      market: BTC,
      coinsPerContract: '1',
      tick: '0.1',
      step: '0.01',
      minContracts: '0.01',
      maxContracts: '10',
      maxLeverage: '50',
      takerFeeRate: '0.00075',
      trading: true,
    },
  ]);
});

test.each([{ enabledEntry: false }, { contractList: [contractRow({ enabledEntry: false })] }])(
  'either the board or the contract can stop entries (%#)',
  async (fields) => {
    const { venue } = scriptedXyt({ [BOARDS]: [boardRow(fields)] });
    expect(await venue.instruments([BTC])).toMatchObject([{ trading: false }]);
  },
);

test.each([
  ['STAND', [{ code: 'FAST' }, { code: 'STAND' }]],
  ['ONLY', [{ code: 'STD', coin: 'BTC' }, { code: 'ONLY' }]],
])('the board is %s', async (board, boards) => {
  const { venue, bodies } = scriptedXyt({ [BOARDS]: boards.map((it) => boardRow(it)) });
  await venue.openOrders([BTC]);
  expect(bodies(ORDERS)).toMatchObject([{ board, symbol: 'btcusdt' }]);
});

test.each([
  [/inverse/, [{ coin: 'BTC' }]],
  [/no single/, [{ code: 'A' }, { code: 'B' }]],
  [/no contracts/, [{ contractList: [] }]],
])('a board list that settles nothing is an error: %s', async (message, boards) => {
  const { venue } = scriptedXyt({ [BOARDS]: boards.map((it) => boardRow(it)) });
  await expect(venue.positions([BTC])).rejects.toThrow(message);
});

test('quotes skip the rows of other markets unread, and testnet is the virtual scene', async () => {
  const prices = { price: 0.2433, markPrice: 0.2426, indexPrice: 0.2431, fundingRate: 0.001234 };
  const rows = [
    { symbol: 'odd', price: 'none' },
    { symbol: 'xrpusdt', ...prices },
  ];
  const { venue, requests } = scriptedXyt({ [TICKERS]: rows }, { testnet: true });
  expect(plain(await venue.quotes(['XRP/USDT']))).toEqual([
    {
      market: 'XRP/USDT',
      last: '0.2433',
      mark: '0.2426',
      index: '0.2431',
      fundingRate: '0.001234',
    },
  ]);
  expect(requests).toMatchObject([{ search: '?scene=VIRTUAL' }]);
});

test('the book has the best price first', async () => {
  const buyList = [
    [10868.7, 0.04, 1],
    [10868.8, 0.56, 1],
  ];
  const depth = { buyList, sellList: [[10868.9, 0.08, 1]] };
  const { venue } = scriptedXyt({ '/contract/market/getDepth': depth });
  expect(plain(await venue.book(BTC))).toEqual({
    bids: [
      { price: '10868.8', contracts: '0.56' },
      { price: '10868.7', contracts: '0.04' },
    ],
    asks: [{ price: '10868.9', contracts: '0.08' }],
  });
});

test.each([
  ['last', '/contract/market/getScaleByDate', 'eosusdt'],
  ['mark', '/contract/market/mark/getScaleByDate', 'eosusdt'],
  ['index', '/contract/market/index/getIndexScaleByDate', 'eosindex'],
])('%s candles are read in windows', async (priceType, path, symbol) => {
  const prices = { open: 10742.6, high: 10742.7, low: 10741.6, close: 10742.1 };
  const { venue, clock, bodies } = scriptedXyt({
    [path]: ({ from }) => [{ id: Math.ceil(from / 60) * 60, ...prices }],
  });
  const startMs = clock.nowMs();
  clock.advance(250 * MINUTE_MS);
  expect(plain(await venue.candles(EOS, priceType, startMs + 1))).toMatchObject([
    { startMs, open: '10742.6', high: '10742.7', low: '10741.6', close: '10742.1' },
    { startMs: startMs + 200 * MINUTE_MS },
  ]);
  expect(bodies(path)[0]).toMatchObject({ symbol, type: 'MIN_1' });
});

test('equity is the free and held margin plus the open result', async () => {
  const { venue } = scriptedXyt({
    [MARGIN]: {
      availableBalance: 2722401.0612728773,
      orderBalance: 469539.5047,
      positionBalance: 7839338.2017,
      profit: 8747.087028101838,
    },
  });
  expect(plain(await venue.wallet())).toEqual({
    equityUsdt: '11040025.854700979138',
    availableUsdt: '2722401.0612728773',
  });
});

test('each position keeps its id, whichever code its board has', async () => {
  const rows = [positionRow(), positionRow({ id: 'CT2', side: 'SELL' })];
  const { venue } = scriptedXyt({ [POSITIONS]: page(rows) });
  const figures = {
    market: BTC,
    contracts: '0.89',
    entryPrice: '10717.8',
    marginUsdt: '190.7769',
    leverage: '50',
  };
  expect(plain(await venue.positions([BTC]))).toEqual([
    { id: POSITION_ID, side: 'long', ...figures },
    { id: 'CT2', side: 'short', ...figures },
  ]);
});

test('a volume is in the base coin, and is turned into lots', async () => {
  const { venue } = scriptedXyt({
    [BOARDS]: [boardRow({ contractList: [contractRow({ size: 0.01 })] })],
    [POSITIONS]: page([positionRow()]),
    [ORDERS]: page([orderRow({ symbol: 'btcusdt', quantity: 9, dealVolume: 0.04 })]),
    [DEALS]: page([dealRow()]),
  });
  const lists = [venue.positions([BTC]), venue.openOrders([BTC]), venue.fills(BTC, 0)];
  expect(plain(await Promise.all(lists))).toMatchObject([
    [{ contracts: '89' }],
    [{ contracts: '9', filled: '4' }],
    [{ contracts: '4' }],
  ]);
});

test('an exit order only reduces', async () => {
  const { venue } = scriptedXyt({ [ORDERS]: page([orderRow()]) });
  expect(plain(await venue.openOrders([EOS]))).toEqual([
    {
      id: orderRow().id,
      market: EOS,
      direction: 'buy',
      reduceOnly: true,
      contracts: '430',
      filled: '0',
      open: true,
      createdAtMs: Date.UTC(2020, 8, 28, 9, 39, 9),
    },
  ]);
});

test('fills come oldest first with their leg, and a missing fee is estimated', async () => {
  const exit = dealRow({ id: 'D2', positionSide: 'EXIT', fee: 0.1, createdDate: FILLED_AT_MS });
  const { venue } = scriptedXyt({ [DEALS]: page([exit, dealRow()]) });
  const figures = { orderId: ORDER_ID, direction: 'buy', contracts: '0.04', price: '10678.3' };
  expect(plain(await venue.fills(BTC, FILLED_AT_MS + 500))).toEqual([
    { id: dealRow().id, side: 'long', feeUsdt: '0.320349', atMs: FILLED_AT_MS, ...figures },
    { id: 'D2', side: 'short', feeUsdt: '0.1', atMs: FILLED_AT_MS, ...figures },
  ]);
});

test('the history is read only as far back as is asked', async () => {
  const { venue, bodies } = scriptedXyt({
    [DEALS]: (body) =>
      page([dealRow({ id: `D${body.page}`, createdDate: FILLED_AT_MS - body.page * 1000 })], 9000),
  });
  const fills = await venue.fills(BTC, FILLED_AT_MS - 2000);
  expect(fills.map(({ id }) => id)).toEqual(['D2', 'D1']);
  expect(bodies(DEALS)).toHaveLength(3);
});

test('pages that are smaller than was asked are followed to the total', async () => {
  const { venue } = scriptedXyt({
    [POSITIONS]: (body) => page([positionRow({ id: `CT${body.page}` })], 3),
  });
  expect(await venue.positions([BTC])).toHaveLength(3);
});

test.each([
  ['ends short', [page([positionRow()], 2), page([], 2)]],
  ['shrank', [page([positionRow()], 3), page([positionRow({ id: 'CT3' })], 2)]],
  ['unexpected reply', [null]],
  ['unexpected reply at rows.0.side', [page([positionRow({ side: 'BOTH' })])]],
])('a doubtful list is an error: %s', async (message, pages) => {
  const { venue } = scriptedXyt({ [POSITIONS]: () => pages.shift() });
  await expect(venue.positions([BTC])).rejects.toThrow(message);
});

test('a sweep costs what the profile says, and the board list and member id are read once', async () => {
  const { venue, requests } = scriptedXyt({
    [POSITIONS]: page([]),
    [MARGIN]: { availableBalance: 1 },
    '/open/user/getInfo': { id: 100106 },
  });
  const reads = ['quotes', 'positions', 'openOrders', 'openTriggers', 'wallet'];
  const sweep = () => Promise.all(reads.map((read) => venue[read]([BTC, EOS])));
  await sweep();
  await sweep();
  expect(requests).toHaveLength(2 + 2 * XYT.rateLimits[0].perSweep(2));
});
