// Opens a paper account on the prices that its config names.
import * as z from 'zod';
import type { AccountConfig } from '../config/config.ts';
import type { Log } from '../domain/log.ts';
import { livePrices } from './paper-live.ts';
import { replayedPrices } from './paper-replay.ts';
import { openPaperAccount, paperFile, type PaperAccount, type PaperParts } from './paper.ts';

const savedSchema = z.object({
  replayedToMs: z.number().optional(),
  positions: z.array(z.object({ market: z.string() })),
});

export async function openPricedAccount(
  account: AccountConfig,
  parts: PaperParts & { readonly log: Log },
): Promise<PaperAccount> {
  const { prices } = account;
  if (prices === undefined) return openPaperAccount(account, parts);
  const saved = parts.directory.read(paperFile(account), (text) =>
    savedSchema.parse(JSON.parse(text)),
  );
  const source =
    prices.kind === 'live'
      ? await livePrices(
          account,
          prices.baseUrl,
          { ...parts, fetch },
          saved?.positions.map(({ market }) => market),
        )
      : replayedPrices(account.name, prices, parts.log, saved?.replayedToMs);
  return openPaperAccount(account, parts, source);
}
