import * as z from 'zod';
import type { Credentials } from '../../domain/secrets.ts';
import { labelOf, unreadable } from '../rest/failure.ts';
import { loadCredentials } from '../rest/secrets.ts';
import { Transport, type HttpRequest, type Reply } from '../rest/transport.ts';
import { VenueClock } from '../rest/venue-clock.ts';
import { readWire, wireTimeMs } from '../rest/wire.ts';
import type { VenueOptions } from '../venue.ts';
import { errorIn, EXPIRED, failureOf } from './errors.ts';
import { queryText, signedQuery, type Query } from './signing.ts';
import { Throttle, type Cost } from './throttle.ts';

const brokerInfoSchema = z.object({ serverTime: wireTimeMs, contracts: z.array(z.unknown()) });

export interface Call {
  readonly method: HttpRequest['method'];
  /** Below `/exapi/contract/v1`. */
  readonly path: string;
  readonly query: Query;
  /** `request` unless stated. */
  readonly cost?: Cost;
}

/** A success, and the name of its request for any error in reading it. */
export interface Answer {
  readonly what: string;
  readonly json: unknown;
}

export function parsed<T>(schema: z.ZodType<T>, { json, what }: Answer): T {
  return readWire(schema, json, what);
}

function requestOf(method: Call['method'], path: string, query = ''): HttpRequest {
  const target = `/exapi${path}${query === '' ? '' : `?${query}`}`;
  return { what: `DOEX ${method} ${path}`, method, target, headers: {} };
}

/** Signs and sends DOEX's calls, keeps track of its clock, and rejects with a `Failure`. */
export class DoexClient {
  readonly venueClock = new VenueClock();
  readonly #options: VenueOptions;
  readonly #transport: Transport;
  readonly #throttle: Throttle;
  #contracts: Answer | undefined;
  #refreshing: Promise<Answer> | undefined;

  constructor(options: VenueOptions) {
    this.#options = options;
    this.#transport = new Transport(options);
    this.#throttle = new Throttle(options.clock);
  }

  nowMs(): number {
    return this.#options.clock.nowMs();
  }

  /** The list of contracts as last read. Once there is one, DOEX's clock is known too. */
  async contracts(): Promise<Answer> {
    return this.#contracts ?? this.refresh();
  }

  /** Our own clock is most likely right, so what guards a position goes ahead without DOEX's. */
  async timeChecked(): Promise<void> {
    await this.contracts().catch(() => undefined);
  }

  /** Reads the contracts and the clock afresh. Parallel callers share the request. */
  refresh(): Promise<Answer> {
    this.#refreshing ??= this.#readBrokerInfo().finally(() => {
      this.#refreshing = undefined;
    });
    return this.#refreshing;
  }

  marketData(name: string, query: Query, cost: Cost = 'request'): Promise<Answer> {
    return this.#exchange(requestOf('GET', `/quote/v1/contract/${name}`, queryText(query)), cost);
  }

  get(path: string, query: Query = {}): Promise<Answer> {
    return this.send({ method: 'GET', path, query }, this.nowMs());
  }

  /** A second signature corrects the offset only: the deadline stays where `signedAtMs` put it. */
  async send({ method, path, query, cost = 'request' }: Call, signedAtMs: number): Promise<Answer> {
    const credentials = await loadCredentials(this.#options);
    const attempt = (offsetMs: number): Promise<Answer> => {
      const signed = signedQuery(query, credentials.secret, signedAtMs + offsetMs);
      const headers = { 'X-BH-APIKEY': credentials.key };
      const request = { ...requestOf(method, `/contract/v1${path}`, signed), headers };
      return this.#exchange(request, cost, credentials);
    };

    const { offsetMs } = this.venueClock;
    try {
      return await attempt(offsetMs);
    } catch (error) {
      if (labelOf(error) !== EXPIRED) throw error;
      // If this fails the caller is left with the expiry, which proves that nothing happened.
      await this.refresh().catch(() => undefined);
      if (this.venueClock.offsetMs === offsetMs) throw error;
      return attempt(this.venueClock.offsetMs);
    }
  }

  async #readBrokerInfo(): Promise<Answer> {
    const answer = await this.#exchange(requestOf('GET', '/v1/brokerInfo'), 'free');
    const { serverTime, contracts } = parsed(brokerInfoSchema, answer);
    this.venueClock.observe(answer, serverTime);
    if (contracts.length === 0) throw unreadable(`${answer.what}: it lists no contracts`);
    this.#contracts = { what: answer.what, json: contracts };
    return this.#contracts;
  }

  async #exchange(
    request: HttpRequest,
    cost: Cost,
    credentials?: Credentials,
  ): Promise<Answer & Reply> {
    const { what, method } = request;
    this.#throttle.admit(what, cost);
    const reply = await this.#transport[method === 'GET' ? 'read' : 'write'](request);
    this.#throttle.heed(what, reply);
    if (reply.status !== 200 || reply.json === undefined || errorIn(reply)) {
      throw failureOf(what, reply, credentials);
    }
    return { ...reply, what };
  }
}
