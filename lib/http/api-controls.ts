// Stores a pause, resume or flatten for each account that it covers, and wakes the worker.
import { HTTPException } from 'hono/http-exception';
import * as z from 'zod';
import type { AccountConfig, Config } from '../config/config.ts';
import { marketsInCare } from '../config/settings.ts';
import type { Clock } from '../domain/clock.ts';
import { messageOf, type Log } from '../domain/log.ts';
import type { Queue } from '../domain/wake-up.ts';
import type { ControlReply } from '../status/contract.ts';
import { changeAccountRecord } from '../store/change-account.ts';
import type { Store } from '../store/store.ts';
import {
  accountNamed,
  readFields,
  readMarketName,
  textField,
  unknownMarket,
} from './api-request.ts';
import { applyControl, marketsCovered, type Control, type ControlName } from './controls.ts';

export interface ControlParts {
  readonly config: Config;
  readonly store: Store;
  readonly queue: Queue;
  readonly clock: Pick<Clock, 'nowMs'>;
  readonly log: Log;
}

const scopeSchema = z.object({ account: textField.optional(), market: textField.optional() });

type Done = ControlReply['accounts'][number];

export async function control(
  parts: ControlParts,
  name: ControlName,
  fields: object,
): Promise<ControlReply> {
  const scope = readFields(scopeSchema, fields);
  const marketOn = scope.market === undefined ? undefined : readMarketName(scope.market);
  const nowMs = parts.clock.nowMs();
  const known = new Set<string>();
  const failures: string[] = [];

  // One account's failure must not keep a flatten from the others.
  const results = await Promise.all(
    accountsNamed(parts.config, scope.account).map(async (account) => {
      try {
        const { markets } = await parts.store.readAccount(account.name);
        const market = marketOn?.(account);
        const inCare = marketsInCare(account, markets);
        for (const it of inCare) known.add(it);
        if (market !== undefined && !inCare.includes(market)) return [];
        return [await carryOut(parts, { name, nowMs, account, markets, market })];
      } catch (error) {
        const cause = messageOf(error);
        parts.log.error(`A ${name} could not be stored`, { account: account.name, cause });
        failures.push(account.name);
        return [];
      }
    }),
  );
  const accounts = results.flat();
  if (failures.length > 0) throw partlyFailed(name, failures, accounts);
  if (scope.market !== undefined && accounts.length === 0) throw unknownMarket(scope.market, known);
  return { atMs: nowMs, accounts };
}

function accountsNamed(config: Config, name: string | undefined): AccountConfig[] {
  return name === undefined ? [...config.accounts.values()] : [accountNamed(config, name)];
}

async function carryOut({ store, queue, clock, log }: ControlParts, asked: Control): Promise<Done> {
  const account = asked.account.name;
  let message = '';
  await changeAccountRecord(store, account, (before) => {
    const applied = applyControl(before, asked);
    message = applied.message;
    return applied.record;
  });
  try {
    await queue.send([{ wakeUp: { kind: 'sweep', account, slotMs: clock.nowMs() }, delayMs: 0 }]);
  } catch (error) {
    const fields = { account, cause: messageOf(error) };
    log.error(`The worker could not be woken; the next sweep will find the ${asked.name}`, fields);
  }
  return { name: account, markets: marketsCovered(asked), message };
}

function partlyFailed(name: ControlName, failed: string[], done: readonly Done[]): HTTPException {
  const rest = done.length > 0 ? ` It holds for ${done.map((it) => it.name).join(', ')}.` : '';
  const message = `The ${name} may not be stored for ${failed.join(', ')}.${rest} Send it again`;
  return new HTTPException(503, { message });
}
