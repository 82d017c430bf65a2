// A run keeps the config that it started with, so the owner is told when the file no longer says that.
import { parseConfig } from '../config/parse.ts';
import { ALL_CLEAR } from '../domain/alarm.ts';
import type { Clock } from '../domain/clock.ts';
import type { Store } from '../store/store.ts';

export interface WatchedFile {
  readonly path: string;
  /** As it was at the start. */
  readonly text: string;
  /** Throws when the file cannot be read. */
  readonly read: () => string;
}

export interface ConfigWatch {
  /** To be called every second or so. If it rejects, the next call tries again. */
  readonly check: () => Promise<void>;
  /** What the owner should know for as long as the file differs. */
  readonly warning: () => string | undefined;
}

export function watchConfig(
  file: WatchedFile,
  store: Pick<Store, 'appendJournal'>,
  clock: Pick<Clock, 'nowMs'>,
): ConfigWatch {
  let seen: string | undefined = file.text;
  let told: string | undefined = file.text;
  let warning: string | undefined;

  return {
    warning: () => warning,
    async check() {
      const text = readOrNothing(file);
      // An editor may empty or remove a file while it saves it, so a text counts once seen twice.
      const settled = text === seen;
      seen = text;
      if (!settled || text === told) return;

      const next = text === file.text ? undefined : describeChange(file.path, text);
      const atMs = clock.nowMs();
      const news =
        next === undefined
          ? ({ event: 'alarm-cleared', message: ALL_CLEAR + (warning ?? '') } as const)
          : ({ event: 'alarm-raised', message: next } as const);
      await store.appendJournal([{ id: `config-${atMs}`, atMs, level: 'warning', ...news }]);
      [told, warning] = [text, next];
    },
  };
}

function readOrNothing({ read }: WatchedFile): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function describeChange(path: string, text: string | undefined): string {
  const running = 'The bot still runs on the config that it started with';
  if (text === undefined) return `${path} is gone or cannot be read. ${running}`;
  try {
    parseConfig(text, path);
    return `${path} has changed. ${running}: restart it to use the new one`;
  } catch {
    // The faults are left out: they may quote a secret that was pasted into the file.
    return `${path} has changed, and would not start: \`perpguard check\` says why. ${running}`;
  }
}
