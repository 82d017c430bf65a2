// Reading a request's parameters, and the symbols that they name.
import * as z from 'zod';
import { decimalSchema } from '../../domain/decimal.ts';
import type { Listing } from '../core/listing.ts';
import type { DialectContext, WireRequest } from '../dialect.ts';
import { BhexError, CODES, invalid, missing } from './errors.ts';

export const digits = z.string().regex(/^\d+$/);
export const count = digits.transform(Number);
export const pageSize = count.pipe(z.number().min(1));
export const positiveAmount = decimalSchema.refine((amount) => amount.gt(0));

/** A parameter that takes one of the table's keys, read as that key's value. */
export function coded<const Value>(table: Readonly<Record<string, Value>>): z.ZodType<Value> {
  return z.enum(Object.keys(table)).transform((key) => table[key] as Value);
}

export function symbolOf(market: string): string {
  return market.replace('/', '-SWAP-');
}

export function indexOf(market: string): string {
  return market.replace('/', '');
}

export function coinOf(market: string): string {
  return market.slice(0, market.indexOf('/'));
}

export class BhexRequest {
  readonly wire: WireRequest;
  readonly books: DialectContext['books'];
  readonly view: DialectContext['view'];
  /** The form body, where the venue reads one. */
  readonly form: string;
  /** Unchecked. The query wins over the form, and an empty value counts as none. */
  readonly params: Readonly<Partial<Record<string, string>>>;

  constructor(wire: WireRequest, { books, view }: DialectContext, form = '') {
    this.wire = wire;
    this.books = books;
    this.view = view;
    this.form = form;
    const sent = [...new URLSearchParams(form), ...wire.url.searchParams];
    this.params = Object.fromEntries(sent.filter(([, value]) => value !== ''));
  }

  read<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    const parsed = schema.safeParse(this.params);
    if (parsed.success) return parsed.data;
    const name = String(parsed.error.issues[0]?.path[0]);
    throw name in this.params ? invalid(`Invalid parameter: ${name}`) : missing(name);
  }

  findListing(symbol: string | undefined): Listing | undefined {
    const coin = symbol?.match(/^(.+)-SWAP-USDT$/)?.[1];
    return coin === undefined ? undefined : this.books.listings.get(`${coin}/USDT`);
  }

  findIndexed(index: string | undefined): Listing | undefined {
    return this.findListing(index?.replace(/USDT$/, '-SWAP-USDT'));
  }

  /** The contract that this parameter has to name. */
  listing(parameter: string): Listing {
    const symbol = this.params[parameter];
    if (symbol === undefined) throw missing(parameter);
    const listing = this.findListing(symbol);
    if (listing && !listing.delisted) return listing;
    throw new BhexError(CODES.badSymbol, 'Invalid symbol');
  }

  /** The market that this parameter narrows a list to, if it is given. */
  marketFilter(parameter: string): string | undefined {
    return parameter in this.params ? this.listing(parameter).market : undefined;
  }
}

/** The rows whose ids lie strictly between the bounds. A bound of zero is none. */
export function between<Row extends { readonly id: string }>(
  rows: readonly Row[],
  { above = '0', below = '0' }: { above?: string; below?: string },
): Row[] {
  const [low, high] = [BigInt(above), BigInt(below)];
  return rows.filter(({ id }) => BigInt(id) > low && (high === 0n || BigInt(id) < high));
}
