import type { Context, SQSBatchResponse, SQSRecord } from 'aws-lambda';
import { SECOND_MS } from '../domain/clock.ts';
import { messageOf, type Log } from '../domain/log.ts';
import { wakeUpSchema, type WakeUp } from '../domain/wake-up.ts';

/** What one wake-up may take when its venue times out. None is begun with less time left. */
export const WAKE_UP_BUDGET_MS = 30 * SECOND_MS;

type BatchHandler = (
  event: { readonly Records: readonly Pick<SQSRecord, 'messageId' | 'body'>[] },
  context: Pick<Context, 'getRemainingTimeInMillis'>,
) => Promise<SQSBatchResponse>;

interface Message {
  readonly id: string;
  readonly wakeUp: WakeUp;
}

/**
 * Handles a batch from SQS: lanes side by side, and each lane's wake-ups in turn. Only the
 * messages that failed go back to the queue, and from there to the dead-letter queue.
 */
export function consumeWakeUps(handle: (wakeUp: WakeUp) => Promise<void>, log: Log): BatchHandler {
  return async ({ Records }, context) => {
    const batchItemFailures: SQSBatchResponse['batchItemFailures'] = [];
    function giveBack(messageId: string, cause: string, account?: string): void {
      log.error('A wake-up goes back to the queue', { messageId, account, cause });
      batchItemFailures.push({ itemIdentifier: messageId });
    }

    const lanes = new Map<string, Message[]>();
    for (const { messageId: id, body } of Records) {
      const wakeUp = readWakeUp(body);
      if (wakeUp === undefined) giveBack(id, 'The message is not a wake-up');
      else lanes.set(laneOf(wakeUp), [...(lanes.get(laneOf(wakeUp)) ?? []), { id, wakeUp }]);
    }

    async function handleInTurn(messages: readonly Message[]): Promise<void> {
      for (const { id, wakeUp } of messages) {
        if (context.getRemainingTimeInMillis() < WAKE_UP_BUDGET_MS) {
          giveBack(id, 'The function is too near its time-out', wakeUp.account);
          continue;
        }
        await handle(wakeUp).catch((error: unknown) => {
          giveBack(id, messageOf(error), wakeUp.account);
        });
      }
    }
    await Promise.all([...lanes.values()].map(handleInTurn));
    return { batchItemFailures };
  };
}

/** A run may wait for seconds on a fill, so an alert waits only for its own market's alerts. */
function laneOf(wakeUp: WakeUp): string {
  return JSON.stringify([wakeUp.account, wakeUp.kind === 'alert' ? wakeUp.market : null]);
}

function readWakeUp(body: string): WakeUp | undefined {
  try {
    return wakeUpSchema.parse(JSON.parse(body));
  } catch {
    return undefined;
  }
}
