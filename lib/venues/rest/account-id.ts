import { MINUTE_MS } from '../../domain/clock.ts';
import type { VenueOptions } from '../venue.ts';
import { Failure } from './failure.ts';
import { loadCredentials } from './secrets.ts';

/** After this many look-ups, an answer without an id is believed for a minute. */
const QUICK_TRIES = 5;

interface Search {
  readonly key: string;
  id?: string;
  tries: number;
  restUntilMs: number;
}

/** The account's id, where it takes a request of its own. It is looked up once for each API key. */
export class AccountId {
  readonly #options: Pick<VenueOptions, 'credentials' | 'clock'>;
  #search: Search | undefined;

  constructor(options: Pick<VenueOptions, 'credentials' | 'clock'>) {
    this.#options = options;
  }

  /** `lookUp` hears how often it has been tried with this key, and may decline by giving no promise. */
  async read(
    lookUp: (tries: number) => Promise<string | undefined> | undefined,
  ): Promise<string | undefined> {
    const { key } = await loadCredentials(this.#options);
    if (this.#search?.key !== key) this.#search = { key, tries: 0, restUntilMs: 0 };
    const search = this.#search;
    const nowMs = this.#options.clock.nowMs();
    const isDue = search.id === undefined && nowMs >= search.restUntilMs;
    const request = isDue ? lookUp(search.tries) : undefined;
    if (request === undefined) return search.id;
    search.tries += 1;
    try {
      const found = await request;
      search.id ??= found;
    } catch (error) {
      // The wallet does without the id, but a demand for quiet must reach the engine.
      if (!(error instanceof Failure) || error.kind === 'rate-limited') throw error;
      if (error.kind === 'unavailable' || error.kind === 'credentials') return search.id;
    }
    if (search.tries >= QUICK_TRIES) search.restUntilMs = nowMs + MINUTE_MS;
    return search.id;
  }
}
