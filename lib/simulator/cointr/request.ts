// Reading a request: its parameters and the contracts that it names.
import * as z from 'zod';
import type { Listing } from '../core/listing.ts';
import type { DialectContext, Operation, WireRequest } from '../dialect.ts';
import { invalid } from './errors.ts';
import type { Json } from './reply.ts';

export const count = z.string().regex(/^\d+$/).transform(Number);
export const rowLimit = count.pipe(z.number().min(1));
export const commaList = z
  .string()
  .transform((text) => text.split(','))
  .pipe(z.array(z.string().min(1)));
export const marginMode = z
  .enum(['CROSS', 'ISOLATED'])
  .transform((mode) => (mode === 'CROSS' ? 'cross' : 'isolated'));

const fieldsSchema = z.record(z.string(), z.unknown());
const instrumentSchema = z.object({ instId: z.string() });
const optionalInstrumentSchema = instrumentSchema.partial();

export interface Route {
  readonly method: 'GET' | 'POST';
  /** From /v1/futures on. */
  readonly path: string;
  readonly operation: Operation | ((request: CointrRequest) => Operation);
  readonly answer: (request: CointrRequest) => Json;
}

export function route(
  method: Route['method'],
  path: string,
  operation: Route['operation'],
  answer: Route['answer'],
): Route {
  return { method, path, operation, answer };
}

export function exactlyOne(params: Readonly<Record<string, unknown>>): void {
  if (Object.values(params).filter((value) => value !== undefined).length === 1) return;
  throw invalid(`Send exactly one of ${Object.keys(params).join(' and ')}`);
}

function readFields({ method, url, headers, body }: WireRequest): Json | undefined {
  if (method === 'GET') return Object.fromEntries(url.searchParams);
  if (!headers.get('content-type')?.startsWith('application/json')) return undefined;
  try {
    return fieldsSchema.parse(JSON.parse(body));
  } catch {
    return undefined;
  }
}

export class CointrRequest {
  readonly books: DialectContext['books'];
  readonly view: DialectContext['view'];
  /** The query of a GET or the body of a POST. Undefined if that is not a JSON object. */
  readonly #fields: Json | undefined;

  constructor(wire: WireRequest, { books, view }: DialectContext) {
    this.books = books;
    this.view = view;
    this.#fields = readFields(wire);
  }

  /** A parameter before it has been checked. */
  peek(name: string): string | undefined {
    const value = this.#fields?.[name];
    return typeof value === 'string' ? value : undefined;
  }

  paramsIfValid<Schema extends z.ZodType>(schema: Schema): z.output<Schema> | undefined {
    return schema.safeParse(this.#fields).data;
  }

  params<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    if (!this.#fields) throw invalid('The body must be a JSON object, sent as application/json');
    const parsed = schema.safeParse(this.#fields);
    if (parsed.success) return parsed.data;
    throw invalid(`Missing or invalid parameter: ${parsed.error.issues[0]?.path.join('.') ?? ''}`);
  }

  findListing(instId: string): Listing | undefined {
    const coin = /^(.+)USDT$/.exec(instId)?.[1];
    return coin === undefined ? undefined : this.books.listings.get(`${coin}/USDT`);
  }

  listing(instId = this.params(instrumentSchema).instId): Listing {
    const listing = this.findListing(instId);
    if (listing && !listing.delisted) return listing;
    throw invalid(`Instrument ${instId} does not exist`);
  }

  /** The market that a list is narrowed to by `instId`, if it is. */
  marketFilter(): string | undefined {
    const { instId } = this.params(optionalInstrumentSchema);
    return instId === undefined ? undefined : this.listing(instId).market;
  }

  /** Those that are named, or all. One unknown name fails the request. */
  listings(instIds: readonly string[] | undefined): Listing[] {
    if (!instIds) return this.view.listings();
    return [...new Set(instIds)].flatMap((id) => this.view.listings(this.listing(id).market));
  }
}
