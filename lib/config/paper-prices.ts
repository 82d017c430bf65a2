// Where a paper account's prices come from.
import { baseCoin } from '../domain/market.ts';
import type { VenueProfile } from '../venues/profile.ts';
import type { AccountConfig, PaperPrices } from './config.ts';
import type { ListedMarket } from './markets.ts';
import type { WrittenAccount } from './schema.ts';

/** In a file's name, stands for each market's coin. */
const COIN = '{coin}';

function kindOf({ prices = 'random' }: WrittenAccount): string {
  return /\.csv$/i.test(prices) ? 'replay' : prices.toLowerCase();
}

export function resolvePrices(
  written: WrittenAccount,
  markets: readonly ListedMarket[],
  venue: VenueProfile,
): PaperPrices | undefined {
  const { prices = '', pricesUrl: baseUrl = venue.liveUrl, replaySpeed } = written;
  if (kindOf(written) === 'live' && baseUrl !== undefined) return { kind: 'live', baseUrl };
  if (kindOf(written) !== 'replay') return undefined;
  const files = new Map(
    markets.map(({ market }) => [market, prices.replaceAll(COIN, baseCoin(market))]),
  );
  return { kind: 'replay', files, speed: replaySpeed?.toNumber() ?? 1 };
}

export function* priceFaults(
  written: WrittenAccount,
  account: AccountConfig,
): Iterable<[key: string, message: string]> {
  const kind = kindOf(written);
  if (written.prices !== undefined && !written.paper) yield ['prices', 'needs paper: true'];
  if (written.pricesUrl !== undefined && kind !== 'live') yield ['pricesUrl', 'needs prices: live'];
  if (written.replaySpeed && kind !== 'replay') yield ['replaySpeed', 'needs a CSV file in prices'];
  if (kind === 'live' && account.prices === undefined) {
    yield ['pricesUrl', 'is required: this venue has no default host'];
  }
  if (kind === 'replay' && account.markets.size > 1 && !written.prices?.includes(COIN)) {
    yield ['prices', `needs a file for each market: put ${COIN} in its name`];
  }
}
