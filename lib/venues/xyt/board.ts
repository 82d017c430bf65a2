// XYT groups contracts into boards, each with a balance of its own. An account trades on one.
import { decimal, type Decimal } from '../../domain/decimal.ts';
import type { Instrument, Market } from '../../domain/market.ts';
import { readRows, rowByRow } from '../rest/by-market.ts';
import { ifAvailable, refused, stopsAllRequests, unreadable } from '../rest/failure.ts';
import { peek, readWire } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type XytClient } from './client.ts';
import { marginBoardsSchema } from './wire-account.ts';
import { boardsSchema, contractSchema, toInstrument, type Board } from './wire-market.ts';

const PATH = '/boardType/findAll';
const WHAT = `XYT GET ${PATH}`;
/** The reference gives both codes for the standard board. */
const STANDARD_CODES = ['STD', 'STAND'];

interface Terms {
  readonly indexSymbol: string;
  readonly minLeverage: Decimal;
  readonly instrument: Instrument;
}

export interface Contract extends Terms {
  /** What names it in a signed request. */
  readonly address: { readonly board: string; readonly symbol: string };
}

export function symbolOf(market: Market): string {
  return market.replace('/', '').toLowerCase();
}

/** Never by its place in the list: a change of board would hide every open position. */
function chooseBoard(boards: readonly Board[]): Board {
  const linear = boards.filter(({ coin }) => coin.toUpperCase() === 'USDT');
  const standard = linear.filter(({ code }) => STANDARD_CODES.includes(code));
  const [board, ...others] = standard.length > 0 ? standard : linear;
  if (!board) {
    throw unreadable(`${WHAT}: no board is settled in USDT, and inverse contracts are not traded`);
  }
  if (others.length > 0) throw unreadable(`${WHAT}: no single USDT board is the standard one`);
  if (!board.contractList?.length) throw unreadable(`${WHAT}: ${board.code} lists no contracts`);
  return board;
}

function termsIn(board: Board, markets: readonly Market[], onTrouble?: OnTrouble): Terms[] {
  const symbolIn = (row: unknown): string => peek(row, ['symbol'], WHAT);
  const read = rowByRow((market, unread): Terms => {
    const row = readWire(contractSchema, unread, WHAT);
    return {
      indexSymbol: row.indexSymbol ?? row.symbol,
      minLeverage: row.minMultiplier,
      instrument: toInstrument(market, board, row),
    };
  });
  return readRows(markets, { rows: board.contractList ?? [], symbolOf, symbolIn }, read, onTrouble);
}

export class XytBoard {
  readonly #client: XytClient;
  /** The last that are known. A market that has left the list may hold a position, and is kept. */
  readonly #terms = new Map<Market, Terms>();
  #known: Board | undefined;
  #reading: Promise<Board> | undefined;
  #code: string | undefined;
  #findingCode: Promise<string> | undefined;

  constructor(client: XytClient) {
    this.#client = client;
  }

  async code(): Promise<string> {
    if (this.#code !== undefined) return this.#code;
    this.#findingCode ??= this.#findCode().finally(() => {
      this.#findingCode = undefined;
    });
    return this.#findingCode;
  }

  /** Read afresh, which also renews what the other calls go by. */
  async instruments(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Instrument[]> {
    const listed = termsIn(await this.#read(), markets, onTrouble);
    for (const terms of listed) this.#terms.set(terms.instrument.market, terms);
    return listed.map(({ instrument }) => instrument);
  }

  fallBackOn(instrument: Instrument): void {
    const { market } = instrument;
    if (this.#terms.has(market)) return;
    this.#terms.set(market, { instrument, indexSymbol: symbolOf(market), minLeverage: decimal(1) });
  }

  /** Undefined for a market that XYT is not known ever to have listed. */
  async find(market: Market): Promise<Contract | undefined> {
    const address = { board: await this.code(), symbol: symbolOf(market) };
    const last = this.#terms.get(market);
    // A reading that is on its way may list it, or mend its row.
    if (!last) await this.#reading?.catch(() => undefined);
    const board = this.#known ?? (last ? undefined : await this.#read());
    const [terms = last] = board ? termsIn(board, [market], last && (() => undefined)) : [];
    if (terms) this.#terms.set(market, terms);
    return terms && { ...terms, address };
  }

  async contract(market: Market): Promise<Contract> {
    const contract = await this.find(market);
    if (!contract) throw refused('other', `XYT lists no linear USDT contract for ${market}`);
    return contract;
  }

  /** The balances name the boards too, which is enough for a market whose rules were stored. */
  async #findCode(): Promise<string> {
    try {
      return (await this.#read()).code;
    } catch (error) {
      if (this.#terms.size === 0 || stopsAllRequests(error)) throw error;
      const request = this.#client.read('/open/margin/getMargin', {});
      const codes = await ifAvailable(request.then((it) => parsed(marginBoardsSchema, it)));
      const [code, ...others] = STANDARD_CODES.filter((standard) => codes?.includes(standard));
      if (code === undefined || others.length > 0) throw error;
      this.#code ??= code;
      return this.#code;
    }
  }

  /** Shared, since a sweep's parallel reads all need it at once. */
  #read(): Promise<Board> {
    this.#reading ??= this.#client
      .publicGet(PATH)
      .then((answer) => {
        this.#known = chooseBoard(parsed(boardsSchema, answer));
        this.#code = this.#known.code;
        return this.#known;
      })
      .finally(() => {
        this.#reading = undefined;
      });
    return this.#reading;
  }
}
