import type { Config } from '../config/config.ts';
import type { WatchedFile } from '../local/config-watch.ts';
import type { Runtime } from '../local/runtime.ts';
import type { Secrets } from '../local/secrets.ts';
import type { LiveJournal } from './live-journal.ts';
import type { RunSource } from './local-run.ts';

/** What `start` runs: the user's config, or the demo. */
export interface Run {
  readonly config: Config;
  readonly configFile?: WatchedFile;
  readonly source: RunSource;
  readonly secrets: Secrets;
  readonly paperVolatility?: number;
  /** Prints what is running, before the first line of the journal. */
  introduce(url: string): void;
  /** Acts while it runs. It may reject once `stop` is aborted. */
  play?(runtime: Runtime, journal: LiveJournal, stop: AbortSignal): Promise<void>;
  /** What stopping means for the open positions. */
  readonly farewell: string;
}
