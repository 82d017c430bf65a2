import type { StrategyConfig } from '../config/config.ts';
import { formatStatedSize } from '../domain/size.ts';
import type { Fit } from './alert-message.ts';

export function fitOf(strategy: StrategyConfig): Fit {
  const { size, sizeFrom, sides, actions, format, messages } = strategy;
  const matches = messages?.length ? messages.map(({ match }) => match) : undefined;
  return { size: size && formatStatedSize(size), sizeFrom, sides, actions, format, matches };
}
