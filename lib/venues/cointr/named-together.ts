// One request names all the markets, and one bad name fails it. This finds out which.
import type { Market } from '../../domain/market.ts';
import { stopsAllRequests } from '../rest/failure.ts';
import type { OnTrouble } from '../venue.ts';

/** A failed request is split into this many at most, which is also what an outage adds to a sweep. */
const PARTS = 4;

type Group = readonly Market[];

function split(markets: Group): Group[] {
  const size = Math.ceil(markets.length / PARTS);
  const parts = Array.from({ length: PARTS }, (_, at) => markets.slice(at * size, (at + 1) * size));
  return parts.filter((part) => part.length > 0);
}

export class NamedTogether {
  /** Those that have failed alone. They are asked for apart from the rest until they answer. */
  readonly #suspects = new Set<Market>();

  async read<T>(
    markets: Group,
    request: (markets: Group) => Promise<T[]>,
    onTrouble: OnTrouble,
  ): Promise<T[]> {
    const found: T[][] = [];
    const errors = new Map<Market, unknown>();
    /** Gives the group back if it failed. */
    const ask = async (group: Group): Promise<Group[]> => {
      try {
        found.push(await request(group));
        for (const market of group) errors.delete(market);
        return [];
      } catch (error) {
        if (stopsAllRequests(error)) throw error;
        for (const market of group) errors.set(market, error);
        return [group];
      }
    };

    const trusted = markets.filter((market) => !this.#suspects.has(market));
    const suspects = markets.filter((market) => this.#suspects.has(market));
    let groups = [trusted, ...split(suspects)].filter((group) => group.length > 0);
    // If no part answers either, it is the venue that fails, and smaller parts would not help.
    for (let round = 0; groups.length > 0 && (round < 2 || found.length > 0); round++) {
      const failed = (await Promise.all(groups.map(ask))).flat();
      groups = failed.filter((group) => group.length > 1).flatMap(split);
    }

    const isOutage = found.length === 0 && markets.length > 1;
    for (const market of markets) this.#suspects.delete(market);
    for (const [market, error] of errors) {
      if (!isOutage) this.#suspects.add(market);
      onTrouble(market, error);
    }
    return found.flat();
  }
}
