// What can be wrong between the keys that say how a strategy's alerts are followed.
import { opposite } from '../domain/market.ts';
import { isByRisk } from './values/size.ts';
import type { AccountConfig, StrategyConfig } from './config.ts';
import type { Problem } from './values/problems.ts';

/** `accounts` are the strategy's own, or undefined if one of them cannot be read. */
export function* checkFollowing(
  { name, size, sizeFrom, sides, actions, messages = [] }: StrategyConfig,
  accounts: readonly AccountConfig[] | undefined,
): Iterable<Problem> {
  const path = ['strategies', name];
  if (sizeFrom === 'config' && size === undefined) {
    yield { path: [...path, 'sizeFrom'], message: 'config needs a size, such as size: 500 USDT' };
  }
  const symbols = accounts?.flatMap(({ markets }) =>
    [...markets].flatMap(([market, { aliases }]) => [market, ...aliases.keys()]),
  );
  for (const [index, { symbol, instruction }] of messages.entries()) {
    if (instruction.kind !== 'enter' && instruction.kind !== 'position') continue;
    if (instruction.side === 'flat') continue;
    const at = [...path, 'messages', index, 'then'];
    if (sides === opposite(instruction.side)) {
      if (instruction.kind === 'enter' && actions !== 'net' && isByRisk(instruction.size)) {
        const message = `closes with sides: ${sides}, so it cannot be sized by risk`;
        yield { path: [...at, 'size'], message };
      }
      continue;
    }
    // Only entries are held to this: an exit may be for a trade whose market has left the config.
    if (symbol !== undefined && symbols?.includes(symbol) === false) {
      const message = `${symbol} is not a market or an alias on this strategy's accounts`;
      yield { path: [...at, 'symbol'], message };
    }
    if (instruction.size === undefined && size === undefined) {
      yield { path: at, message: 'needs a size, here or on the strategy' };
    }
  }
}
