// A scale is never guessed, but where a name shows one, the owner is given the line to confirm it.
import { decimal, type Decimal } from '../domain/decimal.ts';
import type { Market } from '../domain/market.ts';

const SCALED = /^(10{2,}|1M)?(.+?)(10{2,})?(?:\/(?:USD[TC]?)|\d!)?$/;

/** `1000PEPE/USDT`, `SHIB1000/USDT` and `1MBABYDOGE/USDT` as a coin and how many of it. */
function unitOf(symbol: string): { coin: string; coins: Decimal } {
  const [, before, coin = symbol, after] = SCALED.exec(symbol) ?? [];
  return { coin, coins: decimal(before === '1M' ? 1e6 : (before ?? after ?? 1)) };
}

export function aliasAdvice(symbol: string, markets: readonly Market[]): string {
  const { coin, coins } = unitOf(symbol);
  const market = markets.find((it) => unitOf(it).coin === coin);
  if (market === undefined) return "Add it to the account's markets, or to a market's aliases";
  const alias = `${symbol.replace('/', '')}: ${coins.div(unitOf(market).coins)}`;
  return `If it is that coin, write under markets: ${market}: { aliases: { ${alias} } }`;
}
