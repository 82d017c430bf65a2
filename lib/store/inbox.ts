// The webhook's side of the store. Each step can be repeated, so a resend completes a crashed one.
import * as z from 'zod';
import { DAY_MS } from '../domain/clock.ts';
import type { Signal } from '../domain/signal.ts';
import { decode, encode } from './format.ts';
import { keys } from './keys.ts';
import type { Table } from './table.ts';

export const RECEIPT_LIFE_MS = 30 * DAY_MS;

const receiptSchema = z.object({
  alertId: z.string(),
  receivedAtMs: z.number(),
  overRate: z.boolean().optional(),
  refused: z.boolean().optional(),
  unanswered: z.boolean().optional(),
});

interface AlertClaim {
  /** A hash of the alert's whole content. */
  readonly fingerprint: string;
  readonly nowMs: number;
  /** After this long the same content counts as a new alert. */
  readonly repeatableAfterMs?: number;
  /** Kept in the receipt, so that every copy is treated as the first was. */
  readonly overRate?: boolean;
  /** Likewise: its entry was bad, and it had nothing to close. */
  readonly refused?: boolean;
  /** Kept in the receipt until `noteAnswered`. */
  readonly unanswered?: boolean;
  /** The id of an earlier alert with the same content, of which this one is no copy. */
  readonly replaces?: string;
}

export interface AlertReceipt extends z.infer<typeof receiptSchema> {
  readonly duplicate: boolean;
}

export interface Inbox {
  /** Of any number of copies, exactly one is not a duplicate. All get the same id. */
  claimAlert(claim: AlertClaim): Promise<AlertReceipt>;
  /** Whether an alert of which this is a copy has been claimed. It writes nothing. */
  isClaimed(claim: AlertClaim): Promise<boolean>;
  noteAnswered(fingerprint: string, alertId: string): Promise<void>;
  deliver(account: string, signal: Signal): Promise<void>;
  noteHeard(account: string, strategy: string, atMs: number): Promise<void>;
}

export function inbox(table: Table): Inbox {
  return {
    async claimAlert({ fingerprint, nowMs, replaces, repeatableAfterMs = Infinity, ...marks }) {
      const key = keys.receipt(fingerprint);
      const mine = {
        alertId: `${nowMs.toString(36)}-${fingerprint.slice(0, 10)}`,
        receivedAtMs: nowMs,
        ...marks,
      };
      const expiresAtMs = nowMs + RECEIPT_LIFE_MS;
      // Each lost write means that another copy has won, which the next read then finds.
      for (let version = 0; ;) {
        const item = encode(key, mine, { version: version + 1, expiresAtMs });
        if (await table.put(item, version)) return { ...mine, duplicate: false };
        const stored = await table.get(key);
        const theirs = stored && decode(stored, receiptSchema);
        const stands = theirs !== undefined && theirs.alertId !== replaces;
        if (stands && nowMs - theirs.receivedAtMs <= repeatableAfterMs) {
          return { ...theirs, duplicate: true };
        }
        version = stored?.version ?? 0;
      }
    },

    async isClaimed({ fingerprint, nowMs, repeatableAfterMs = Infinity }) {
      const stored = await table.get(keys.receipt(fingerprint));
      const receipt = stored && decode(stored, receiptSchema);
      return receipt !== undefined && nowMs - receipt.receivedAtMs <= repeatableAfterMs;
    },

    async noteAnswered(fingerprint, alertId) {
      const key = keys.receipt(fingerprint);
      const stored = await table.get(key);
      const receipt = stored && decode(stored, receiptSchema);
      if (stored === undefined || receipt?.alertId !== alertId) return;
      const { version } = stored;
      const terms = { version: version + 1, expiresAtMs: receipt.receivedAtMs + RECEIPT_LIFE_MS };
      await table.put(encode(key, { ...receipt, unanswered: undefined }, terms), version);
    },

    async deliver(account, signal) {
      await table.put(encode(keys.signal(account, signal.id), signal));
    },

    async noteHeard(account, strategy, atMs) {
      await table.put(encode(keys.heard(account, strategy), { atMs }));
    },
  };
}
