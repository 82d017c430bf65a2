// One alert's story on each account, from the journal entries that carry its id.
import type { JournalEntry } from './api.ts';
import { formatDelay } from './format.ts';

type Event = JournalEntry['event'];

const OUTCOMES: Partial<Record<Event, string>> = {
  'alert-executed': 'Carried out',
  'alert-refused': 'Refused',
  'alert-superseded': 'Superseded',
  'alert-duplicate': 'Counted once',
};

const MILESTONES: readonly (readonly [Event, string])[] = [
  ['order-sent', 'Order sent'],
  ['order-filled', 'filled'],
  ['stop-placed', 'stop placed'],
];

export interface Trace {
  /** The account and market. Empty for an alert that reached none. */
  readonly place: string;
  readonly readAs?: string;
  readonly outcome: string;
  readonly why?: string;
  readonly timing: string;
  readonly steps: readonly (JournalEntry & { readonly afterMs: number })[];
}

export function placeOf({ account, market }: { account?: string; market?: string }): string {
  return [account, market].filter(Boolean).join(' · ');
}

export function tracesOf(newestFirst: readonly JournalEntry[]): Trace[] {
  const entries = newestFirst.toReversed();
  return [...new Set(entries.map(placeOf))].map((place) =>
    traceOf(
      place,
      entries.filter((it) => placeOf(it) === place),
    ),
  );
}

function traceOf(place: string, entries: readonly JournalEntry[]): Trace {
  const startMs = Math.min(...entries.map((it) => it.atMs));
  const steps = entries.map((it) => ({ ...it, afterMs: it.atMs - startMs }));
  const last = steps.findLast(({ event }) => event in OUTCOMES);
  const timing = MILESTONES.flatMap(([event, words]) => {
    const step = steps.find((it) => it.event === event);
    return step ? `${words} after ${formatDelay(step.afterMs)}` : [];
  });
  return {
    place,
    readAs: steps.find(({ event }) => event === 'alert-received')?.message,
    outcome: (last && OUTCOMES[last.event]) ?? 'Not finished yet',
    why: last?.message,
    timing: timing.length > 0 ? timing.join(', ') : 'None',
    steps,
  };
}
