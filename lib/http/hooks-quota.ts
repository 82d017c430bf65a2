// Counts are kept in memory, so that they cost no call to the store. Each instance has its own.

export interface Quota {
  /** False when the window is full. An id that it already holds takes no second place. */
  take(id: string, nowMs: number): boolean;
  giveBack(id: string): void;
}

/** A window opens with the first use after the last one has ended. */
export function createQuota(places: number, windowMs: number): Quota {
  const taken = new Set<string>();
  let endsAtMs = -Infinity;
  return {
    take(id, nowMs) {
      if (nowMs >= endsAtMs) {
        taken.clear();
        endsAtMs = nowMs + windowMs;
      }
      if (taken.size < places) taken.add(id);
      return taken.has(id);
    },
    giveBack: (id) => void taken.delete(id),
  };
}

/** Runs `report` for the first event of a burst, and for the next as well if that failed. */
export type Bursts = (nowMs: number, report: () => Promise<void>) => Promise<void>;

/** A burst ends after `quietMs` without an event. */
export function createBursts(quietMs: number): Bursts {
  let endsAtMs = -Infinity;
  return async (nowMs, report) => {
    const begins = nowMs >= endsAtMs;
    endsAtMs = nowMs + quietMs;
    try {
      if (begins) await report();
    } catch (error) {
      endsAtMs = -Infinity;
      throw error;
    }
  };
}
