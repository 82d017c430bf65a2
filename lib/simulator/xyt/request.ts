// Reading a request: its parameters, the part of the account that it names, and its page.
import * as z from 'zod';
import { decimalSchema } from '../../domain/decimal.ts';
import type { Listing } from '../core/listing.ts';
import type { DialectContext, Operation, WireRequest } from '../dialect.ts';
import { XytError } from './errors.ts';
import { BOARD, symbolOf, type Json } from './reply.ts';

const MAX_PAGE_ROWS = 50;

export const text = z.string().min(1);
export const count = z.string().regex(/^\d+$/).transform(Number).pipe(z.number().min(1));
export const amount = decimalSchema.refine((value) => value.gt(0));
export const sceneSchema = z.enum(['REAL', 'VIRTUAL']);

type Scene = z.infer<typeof sceneSchema>;

export interface Route {
  /** From /api on. */
  readonly path: string;
  /** The one method of a public call. Signed calls have none: they take GET and POST. */
  readonly publicMethod?: 'GET' | 'POST';
  readonly operation: Operation;
  /** Returns the reply's `data`. */
  readonly answer: (request: XytRequest) => unknown;
}

/** The simulator has one account. It belongs to the scene of its first order, and to both till then. */
export interface Home {
  scene: Scene | undefined;
}

type Params = Readonly<Record<string, string>>;

const bodySchema = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).nullable());
const scopeSchema = z.object({ scene: sceneSchema, board: text, symbol: text });
const filterSchema = scopeSchema.partial();
const pageSchema = z.object({ page: count.default(1) });

function parseJson(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** A JSON number goes through a float, so 1.0 is signed as 1. */
function readParams({ method, url, headers, body }: WireRequest): Params | undefined {
  if (method === 'GET') return Object.fromEntries(url.searchParams);
  if (!headers.get('content-type')?.startsWith('application/json')) return undefined;
  const fields = bodySchema.safeParse(parseJson(body)).data;
  if (!fields) return undefined;
  const given = Object.entries(fields).filter(([, value]) => value !== null);
  return Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
}

export class XytRequest {
  readonly books: DialectContext['books'];
  readonly view: DialectContext['view'];
  readonly home: Home;
  /** Undefined if the body of a POST is not a flat JSON object. */
  readonly params: Params | undefined;
  /** The contract that `symbol` names, if it names one. */
  readonly named: Listing | undefined;

  constructor(wire: WireRequest, { books, view }: DialectContext, home: Home) {
    this.books = books;
    this.view = view;
    this.home = home;
    this.params = readParams(wire);
    const symbol = this.params?.symbol;
    this.named = [...books.listings.values()].find(({ market }) => symbolOf(market) === symbol);
  }

  /** The scene that the account's rows are in. */
  get scene(): string {
    return this.home.scene ?? this.params?.scene ?? 'REAL';
  }

  /** False if it names the other scene, where the account has nothing. */
  get reachesAccount(): boolean {
    return (this.params?.scene ?? this.scene) === this.scene;
  }

  read<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    if (!this.params) throw new XytError('PARAM_ERROR', 'the body is not a flat JSON object');
    const parsed = schema.safeParse(this.params);
    if (parsed.success) return parsed.data;
    throw new XytError('PARAM_ERROR', String(parsed.error.issues[0]?.path[0]));
  }

  listing(): Listing {
    if (this.named && !this.named.delisted) return this.named;
    const symbol = this.params?.symbol;
    throw symbol ? new XytError('SYMBOL_NOT_EXIST', symbol) : new XytError('PARAM_ERROR', 'symbol');
  }

  /** Checks whichever of scene, board and symbol are given, and returns the symbol's market. */
  filter(): string | undefined {
    const { board = BOARD, symbol } = this.read(filterSchema);
    if (board !== BOARD) throw new XytError('BOARD_NOT_EXIST', board);
    return symbol === undefined ? undefined : this.listing().market;
  }

  /** For the calls that require scene, board and symbol. */
  scope(): Listing {
    this.read(scopeSchema);
    this.filter();
    return this.listing();
  }

  inScene<T>(rows: T[]): T[] {
    return this.reachesAccount ? rows : [];
  }

  /** A page that is too long is cut short, and only `total` gives that away. */
  page<T>(rows: readonly T[], wantedRows: number, toJson: (row: T) => Json): Json {
    const length = Math.min(wantedRows, MAX_PAGE_ROWS);
    const start = (this.read(pageSchema).page - 1) * length;
    const shown = rows.slice(start, start + length).map(toJson);
    return { footers: null, rows: shown, total: rows.length };
  }
}

export const sizeSchema = z.object({ size: count.default(10) });
