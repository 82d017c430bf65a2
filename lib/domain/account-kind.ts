import * as z from 'zod';

/** Whose money an account's name stands for. A trade or an alert is good for one kind only. */
export const accountKindSchema = z.object({
  venue: z.string(),
  mode: z.enum(['live', 'testnet', 'paper', 'dryRun']),
});
export type AccountKind = z.infer<typeof accountKindSchema>;

export function isSameKind(a: AccountKind, b: AccountKind): boolean {
  return a.venue === b.venue && a.mode === b.mode;
}

/** "gate live" */
export function formatKind({ venue, mode }: AccountKind): string {
  return `${venue} ${mode === 'dryRun' ? 'dry run' : mode}`;
}
