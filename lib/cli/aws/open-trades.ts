// What a deployment holds, and so what a change or its removal would leave unguarded.
import type { Config } from '../../config/config.ts';
import { abandoningEdit, editsUnder } from '../../config/edits.ts';
import { isSameKind } from '../../domain/account-kind.ts';
import { SECOND_MS } from '../../domain/clock.ts';
import { messageOf } from '../../domain/log.ts';
import { statusReplySchema } from '../../status/contract.ts';
import type { AccountStatus, StatusReply, TradeStatus } from '../../status/contract.ts';
import { readTokens, type DeployedStack } from './stack.ts';

const STATUS_TIMEOUT_MS = 30 * SECOND_MS;

export interface Review {
  /** Each line is a reason not to go on. */
  readonly risks: string[];
  /** Each line is something that the owner should know, and no such reason. */
  readonly notes: string[];
}

/** What this config would mean for the trades that the stack holds. */
export function reviewDeployment(config: Config, stack: DeployedStack): Promise<Review> {
  return review(config, stack, (account, status) => {
    const risks = abandoned(config, account).map((risk) => `Account ${account.name} ${risk}.`);
    return { risks, notes: risks.length > 0 ? [] : notesOn(config, account, status) };
  });
}

/** Each line is a reason not to remove the stack. */
export async function risksOfDestroying(config: Config, stack: DeployedStack): Promise<string[]> {
  const { risks } = await review(config, stack, (account) => {
    const outOfDate = account.stale || account.venueUnreadableSinceMs !== undefined;
    const doubts = account.inConfig && outOfDate ? ['has a stale status'] : [];
    const found = [...holdings(account), ...doubts];
    return { risks: found.map((risk) => `Account ${account.name} ${risk}.`), notes: [] };
  });
  return risks;
}

async function review(
  config: Config,
  stack: DeployedStack,
  judge: (account: AccountStatus, status: StatusReply) => Review,
): Promise<Review> {
  let status: StatusReply;
  try {
    status = await readStatus(config, stack);
  } catch (error) {
    const risk = `The status cannot be read, so positions may be open: ${messageOf(error)}`;
    return { risks: [risk], notes: [] };
  }
  const reviews = status.accounts.map((account) => judge(account, status));
  return { risks: reviews.flatMap((it) => it.risks), notes: reviews.flatMap((it) => it.notes) };
}

async function readStatus(config: Config, { url }: DeployedStack): Promise<StatusReply> {
  const { admin } = await readTokens(config);
  if (admin === undefined) {
    throw new Error('there is no admin token. `perpguard secrets set` generates one.');
  }
  const response = await fetch(`${url}/api/status`, {
    headers: { authorization: `Bearer ${admin}` },
    signal: AbortSignal.timeout(STATUS_TIMEOUT_MS),
  });
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  const status = statusReplySchema.safeParse(await response.json());
  if (!status.success) throw new Error('its reply is not one that this release knows.');
  return status.data;
}

function holdings({ positions, restingEntries, trades = [], unreadable }: AccountStatus): string[] {
  const shown = [...positions, ...restingEntries];
  return [
    ...positions.map(({ side, size, market }) => `is ${side} ${size} ${market}`),
    ...restingEntries.map(({ market }) => `has an entry resting in ${market}`),
    ...trades
      .filter(({ market }) => shown.every((it) => it.market !== market))
      .map(({ market }) => `has an unsettled order in ${market}`),
    ...(unreadable.length > 0 ? ['has records that cannot be read'] : []),
  ];
}

/** What nothing guards today is left out: a deployment is how that is put right. */
function abandoned(config: Config, account: AccountStatus): string[] {
  const { name, venue, mode, trades, pendingAlerts } = account;
  if (venue === undefined || mode === undefined) return [];
  const edit = abandoningEdit({ venue, mode }, config.accounts.get(name));
  if (edit === undefined || mode === 'dryRun') return [];

  const guarded = ({ market }: { market: string }): boolean => {
    const kind = trades?.find((it) => it.market === market)?.accountKind;
    return kind === undefined || isSameKind(kind, { venue, mode });
  };
  const held = holdings({
    ...account,
    positions: account.positions.filter((it) => it.own && guarded(it)),
    restingEntries: account.restingEntries.filter(guarded),
    trades: trades?.filter(guarded),
  });
  // A stack that lists no trades does not record which kind of account an alert was meant for.
  const waiting = trades
    ? []
    : pendingAlerts.map(({ market }) => `has an alert waiting in ${market}`);
  return [...held, ...waiting].map((it) => `${it}, and ${edit}`);
}

function notesOn(config: Config, account: AccountStatus, { mirrors }: StatusReply): string[] {
  const { name, trades, positions } = account;
  const edits = (trades ?? tradesOfOlderStack(account, mirrors)).flatMap((trade) =>
    editsUnder(config, name, trade).map(({ message }) => `${name} ${trade.market}: ${message}.`),
  );
  if (trades !== undefined || !positions.some(({ own }) => own)) return edits;
  const kept =
    'Its open positions keep the protection that they opened with. ' +
    'The deployed release does not report all of it, so see `perpguard status` afterwards';
  return [...edits, `${name}: ${kept}.`];
}

/** Of a trade's protection, such a stack shows only whether it has a stop. */
function tradesOfOlderStack(
  { name, positions, restingEntries }: AccountStatus,
  mirrors: StatusReply['mirrors'],
): TradeStatus[] {
  const isFollower = (market: string): boolean =>
    mirrors.some((it) => it.to === name && it.market === market);
  const open = positions.filter(({ own }) => own);
  return [
    ...open.map(({ market, side, strategy, stop }): TradeStatus => ({
      market,
      side,
      strategy,
      mirrored: isFollower(market),
      protect: stop.heldBy === 'opted-out' ? { stopLoss: 'none' } : {},
    })),
    ...restingEntries
      .filter(({ market }) => open.every((it) => it.market !== market))
      .map(({ market, side, strategy }) => ({
        market,
        side,
        strategy,
        mirrored: false,
        protect: {},
      })),
  ];
}
