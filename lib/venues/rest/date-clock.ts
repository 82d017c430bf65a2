import { SECOND_MS } from '../../domain/clock.ts';
import { Failure } from './failure.ts';
import type { Reply } from './transport.ts';
import { VenueClock } from './venue-clock.ts';

/** Labels a reply which says that a request was turned away for its timestamp. */
export const WRONG_TIME = 'wrong-time';

/** A write is repeated only if it was turned away at the door. A read needs no such proof. */
function maySignAgain(kind: 'read' | 'write', error: unknown): boolean {
  if (!(error instanceof Failure) || error.kind === 'rate-limited') return false;
  return kind === 'read' || error.label === WRONG_TIME || error.kind === 'credentials';
}

/** The clock of a venue that tells its time only in the HTTP `Date` of its replies. */
export class DateClock extends VenueClock {
  learnFrom(reply: Reply): void {
    const stampMs = Date.parse(reply.headers.get('date') ?? '');
    if (stampMs > 0) this.observe(reply, stampMs, SECOND_MS);
  }

  /** Sends a request signed for `atMs`, and once more if a wrong offset may be why it failed. */
  async signed<T>(
    kind: 'read' | 'write',
    atMs: number,
    send: (venueMs: number) => Promise<T>,
  ): Promise<T> {
    const { offsetMs } = this;
    try {
      return await send(this.toVenueMs(atMs));
    } catch (error) {
      if (this.offsetMs === offsetMs || !maySignAgain(kind, error)) throw error;
      return send(this.toVenueMs(atMs));
    }
  }

  /** Reads a span of time, and once more if the replies show that it was the wrong span. */
  async onTime<T>(read: () => Promise<T>): Promise<T> {
    const { offsetMs } = this;
    const result = await read();
    return this.offsetMs === offsetMs ? result : read();
  }

  since<T>(sinceMs: number, read: (venueMs: number) => Promise<T>): Promise<T> {
    return this.onTime(() => read(this.toVenueMs(sinceMs)));
  }
}
