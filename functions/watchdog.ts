import { publishCounts } from '../lib/aws/metrics.ts';
import { messageOf } from '../lib/domain/log.ts';
import type { KeyDates } from '../lib/engine/key-expiry.ts';
import { createWatchdog, type WatchdogFigures } from '../lib/engine/watchdog.ts';
import { indexLeftovers } from '../lib/http/leftover-index.ts';
import { venueParts } from './parts/venues.ts';

const parts = await venueParts('watchdog');
const { stage, staticIp } = parts.config.aws;

const keyDates: KeyDates = async (account) => ({
  key: (await parts.keys.credentials(account)).key,
  setAtMs: await parts.keys.setAtMs(account),
});
const watchdog = createWatchdog({ ...parts, unboundKeys: staticIp ? undefined : keyDates });

let indexed = false;

/** This runs within minutes of a deployment, and so spares the first alert after it the search. */
async function indexOnce(): Promise<void> {
  try {
    if (!indexed) await indexLeftovers(parts);
    indexed = true;
  } catch (error) {
    parts.log.error('Trades outside the config could not be indexed', { cause: messageOf(error) });
  }
}

export async function handler(): Promise<WatchdogFigures> {
  const figures = await watchdog.check();
  await parts.notifierWoken();
  parts.log.info('Checked every account', { ...figures });
  const counts = {
    UnsweptAccounts: figures.stalledAccounts + figures.abandonedAccounts,
    UnprotectedPositions: figures.unprotectedPositions,
  };
  // Zeros from a check that could not see everything would sound a false all-clear.
  const trusted = Object.entries(counts).filter(([, count]) => count > 0 || figures.failures === 0);
  if (trusted.length > 0) publishCounts(stage, Object.fromEntries(trusted));
  await indexOnce();
  if (figures.failures > 0)
    throw new Error(`${figures.failures} checks failed; the log has each cause`);
  return figures;
}
