// The checks that only read.
import type { AccountConfig } from '../config/config.ts';
import { formatDuration } from '../domain/clock.ts';
import { formatUsdt } from '../domain/decimal.ts';
import { messageOf } from '../domain/log.ts';
import type { Market } from '../domain/market.ts';
import type { Wallet } from '../domain/readings.ts';
import { VENUES } from '../venues/catalog.ts';
import { VenueError, type VenueErrorKind } from '../venues/venue.ts';
import { stopsAllRequests } from '../venues/rest/failure.ts';
import type { OnTrouble } from '../venues/venue.ts';
import { examineMarket } from './examine-market.ts';
import { failed, ok, warning, type Finding } from './finding.ts';
import type { Visit } from './visit.ts';

const REMEDIES: Record<VenueErrorKind, string> = {
  credentials:
    'Check the key, its futures permission, its allowed addresses, and whether it is for the testnet.',
  unavailable: "Check the network, baseUrl and the venue's status page, then try again.",
  'rate-limited': 'Wait a minute, then try again.',
  refused: 'Check that futures are enabled for this account, key and region.',
  unreadable: 'Check baseUrl. If it is right, the API has changed: do not trade on it.',
};

export function failedRead(check: string, error: unknown): Finding {
  if (!(error instanceof VenueError)) throw error;
  return failed(check, messageOf(error), REMEDIES[error.kind]);
}

export async function examine(visit: Visit): Promise<Finding[]> {
  const { account, venue, clock, deadlineMs } = visit;
  const markets = [...account.markets.keys()];
  const findings: Finding[] = [];
  let reading = 'keys';
  try {
    const wallet = await venue.wallet();
    findings.push(...examineWallet(wallet));
    reading = 'markets';
    const troubles = new Map<Market, unknown>();
    const onTrouble: OnTrouble = (market, error) => troubles.set(market, error);
    const instruments = await venue.instruments(markets, onTrouble);
    const listed = instruments.map(({ market }) => market);
    const quotes = listed.length > 0 ? await venue.quotes(listed, onTrouble) : [];
    for (const [market, settings] of account.markets) {
      if (clock.nowMs() >= deadlineMs) {
        const message = `Time ran out before ${market}.`;
        return [...findings, failed('markets', message, 'Run doctor --local with the same keys.')];
      }
      const instrument = instruments.find((it) => it.market === market);
      const price = quotes.find((it) => it.market === market)?.last;
      let found = [
        failed('market', 'Not listed, or has no price.', 'Correct or remove it in markets.'),
      ];
      if (troubles.has(market)) found = [failedRead('market', troubles.get(market))];
      else if (instrument && price) {
        found = await examineMarket(visit, { instrument, price, settings, wallet }).catch(
          (error: unknown) => {
            if (stopsAllRequests(error)) throw error;
            return [failedRead('market', error)];
          },
        );
      }
      findings.push(...found.map((finding) => ({ ...finding, market })));
    }
    reading = 'positions';
    if (listed.length > 0) findings.push(...(await examinePositions(visit, listed)));
  } catch (error) {
    findings.push(failedRead(reading, error));
  }
  return findings;
}

function examineWallet({ equityUsdt, availableUsdt, unsupported }: Wallet): Finding[] {
  const balance = `${formatUsdt(equityUsdt)}, of which ${formatUsdt(availableUsdt)} is free.`;
  return [
    ok('keys', 'Accepted for reading. Only --trade shows that they may trade.'),
    unsupported === undefined
      ? ok('position mode', 'The bot can trade the account as it is set up.')
      : failed('position mode', 'The account cannot be traded as it is set up.', unsupported),
    availableUsdt.gt(0)
      ? ok('balance', balance)
      : failed('balance', balance, 'Transfer USDT to the futures wallet.'),
  ];
}

async function examinePositions(
  { account, state, venue }: Visit,
  markets: readonly Market[],
): Promise<Finding[]> {
  const unread: Finding[] = [];
  const positions = await venue.positions(markets, (market, error) =>
    unread.push({ ...failedRead('positions', error), market }),
  );
  if (positions.length + unread.length === 0)
    return [ok('positions', 'None is open in these markets.')];
  const open = positions.map(({ market, side, contracts }) => {
    const held = `A ${side} of ${contracts} contracts`;
    if (state?.markets.get(market)?.value.trade?.side === side) {
      return { ...ok('positions', `${held} is the bot's.`), market };
    }
    const whose = state ? "is not the bot's" : "is open; perpguard status says if it is the bot's";
    const remedy = account.markets.get(market)?.adopt
      ? 'adopt is on, so the bot will manage it. Close it first if you do not want that.'
      : 'The bot guards no position but its own: close it, or set adopt: true.';
    return { ...warning('positions', `${held} ${whose}.`, remedy), market };
  });
  return [...open, ...unread];
}

export function stopsFinding({ venue, sweepMs }: AccountConfig): Finding {
  const { title, capabilities } = VENUES[venue];
  if (capabilities.triggers !== 'none') {
    return ok('stops', `${title} holds the stops: they work while the bot is down.`);
  }
  return warning(
    'stops',
    `The bot holds the stops, and checks them every ${formatDuration(sweepMs)}. While it is down or cannot reach ${title}, positions have none.`,
    'Use low leverage and isolated margin, and turn on notify.',
  );
}
