// Reading a request: its parameters, body and page.
import { LosslessNumber, parse } from 'lossless-json';
import * as z from 'zod';
import { SECOND_MS } from '../../domain/clock.ts';
import { decimalSchema } from '../../domain/decimal.ts';
import type { Listing } from '../core/listing.ts';
import type { DialectContext, Operation, WireRequest } from '../dialect.ts';
import { GateError, invalid } from './errors.ts';

const PAGE_ROWS = 100;
const MAX_PAGE_ROWS = 1000;

const jsonNumber = z.instanceof(LosslessNumber).transform((number) => number.value);
export const jsonInteger = jsonNumber.pipe(z.string().regex(/^-?\d+$/));
export const jsonCount = jsonInteger.transform(Number).pipe(z.number().nonnegative());
export const count = z.string().regex(/^\d+$/).transform(Number);
export const flag = z.enum(['true', 'false']).transform((text) => text === 'true');
/** An integer, or since the decimal sizes a string. */
export const jsonSize = z.union([jsonNumber, z.string()]).pipe(decimalSchema);

export interface Route {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** From /api/v4 on. It may end in, or hold, one `{contract}` or `{id}`. */
  readonly path: string;
  readonly operation: Operation | ((request: GateRequest) => Operation);
  readonly public?: true;
  readonly status?: 201;
  /** Returns the reply's body. */
  readonly answer: (request: GateRequest) => unknown;
}

export const FUTURES = '/futures/usdt';

export function futures(
  method: Route['method'],
  path: string,
  operation: Route['operation'],
  answer: Route['answer'],
): Route {
  return { method, path: FUTURES + path, operation, answer };
}

export function contractName(market: string): string {
  return market.replace('/', '_');
}

function parseBody(body: string): unknown {
  try {
    return parse(body);
  } catch {
    return undefined;
  }
}

export class GateRequest {
  readonly wire: WireRequest;
  readonly books: DialectContext['books'];
  readonly view: DialectContext['view'];
  readonly pathParams: { readonly contract?: string; readonly id?: string };
  /** Undefined if there is no body, or it is not JSON. */
  readonly json: unknown;
  readonly decimalSizes: boolean;
  readonly replyHeaders: Record<string, string> = {};

  constructor(wire: WireRequest, context: DialectContext, pathParams: GateRequest['pathParams']) {
    this.wire = wire;
    this.books = context.books;
    this.view = context.view;
    this.pathParams = pathParams;
    this.json = wire.body ? parseBody(wire.body) : undefined;
    this.decimalSizes = wire.headers.get('x-gate-size-decimal') === '1';
  }

  /** The contract that the path or the query names. */
  get contract(): string | undefined {
    return this.pathParams.contract ?? this.wire.url.searchParams.get('contract') ?? undefined;
  }

  findListing(contract: string | undefined): Listing | undefined {
    const name = contract?.match(/^([^/]+)_USDT$/)?.[1];
    return name === undefined ? undefined : this.books.listings.get(`${name}/USDT`);
  }

  listing(contract = this.contract): Listing {
    if (!contract) throw new GateError('MISSING_REQUIRED_PARAM', 'Missing parameter: contract');
    const listing = this.findListing(contract);
    if (listing && !listing.delisted) return listing;
    throw new GateError('CONTRACT_NOT_FOUND', `Contract ${contract} not found`);
  }

  /** The market that a list is narrowed to, if it is. */
  marketFilter(): string | undefined {
    return this.contract ? this.listing().market : undefined;
  }

  query<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    const { searchParams } = this.wire.url;
    const parsed = schema.safeParse(Object.fromEntries(searchParams));
    if (parsed.success) return parsed.data;
    const name = String(parsed.error.issues[0]?.path[0]);
    if (searchParams.has(name)) throw invalid(`Invalid parameter: ${name}`);
    throw new GateError('MISSING_REQUIRED_PARAM', `Missing parameter: ${name}`);
  }

  body<Schema extends z.ZodType>(schema: Schema, label?: string): z.output<Schema> {
    if (!this.wire.headers.get('content-type')?.startsWith('application/json')) {
      throw new GateError('INVALID_CONTENT_TYPE', 'Content-Type must be application/json');
    }
    if (this.json === undefined) throw new GateError(label ?? 'INVALID_REQUEST_BODY', 'Not JSON');
    const parsed = schema.safeParse(this.json, { reportInput: true });
    if (parsed.success) return parsed.data;
    const [issue] = parsed.error.issues;
    const name = issue?.path.join('.') ?? '';
    if (issue?.input === undefined) {
      throw new GateError(label ?? 'MISSING_REQUIRED_PARAM', `Missing parameter: ${name}`);
    }
    throw new GateError(label ?? 'INVALID_PARAM_VALUE', `Invalid parameter: ${name}`);
  }

  page<T>(rows: readonly T[], defaultRows = PAGE_ROWS): T[] {
    const { limit = defaultRows, offset = 0 } = this.query(pageSchema);
    this.replyHeaders['x-pagination-limit'] = String(limit);
    this.replyHeaders['x-pagination-offset'] = String(offset);
    return rows.slice(offset, offset + limit);
  }

  /** The rows older than `last_id`, if that is given. */
  before<T extends { readonly id: string }>(rows: T[]): T[] {
    const { last_id: lastId } = this.query(cursorSchema);
    return lastId === undefined ? rows : rows.filter(({ id }) => BigInt(id) < BigInt(lastId));
  }

  /** One page of the rows between `from` and `to`, which are whole seconds, newest first. */
  history<T>(oldestFirst: readonly T[], atMs: (row: T) => number): T[] {
    const { from = 0, to = Infinity } = this.query(rangeSchema);
    const rows = oldestFirst.filter((row) => {
      const second = Math.floor(atMs(row) / SECOND_MS);
      return second >= from && second <= to;
    });
    return this.page(rows.reverse());
  }
}

const cursorSchema = z.object({ last_id: z.string().regex(/^\d+$/).optional() });
const pageSchema = z.object({
  limit: count.pipe(z.number().min(1).max(MAX_PAGE_ROWS)).optional(),
  offset: count.optional(),
});

/** Ten digits at most, so that milliseconds sent by mistake are refused. */
const epochSeconds = count.pipe(z.number().max(9_999_999_999)).optional();
export const rangeSchema = z.object({ from: epochSeconds, to: epochSeconds });
