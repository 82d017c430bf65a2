const sideOf = (position) => (position === 0 ? 'flat' : position > 0 ? 'long' : 'short');

/** A template as TradingView sends it for a strategy's fill from one position to another. */
export function fillIn(template, from, to, nowMs) {
  const values = {
    ticker: 'BTCUSDT.P',
    exchange: 'BINANCE',
    close: 60_000,
    plot_0: 59_000.5,
    timenow: new Date(nowMs).toISOString().replace(/\.\d+/, ''),
    'strategy.order.action': to > from ? 'buy' : 'sell',
    'strategy.order.contracts': Number(Math.abs(to - from).toFixed(8)),
    'strategy.order.alert_message': 59_000.5,
    'strategy.position_size': to,
    'strategy.market_position': sideOf(to),
    'strategy.market_position_size': Math.abs(to),
    'strategy.prev_market_position': sideOf(from),
    'strategy.prev_market_position_size': Math.abs(from),
  };
  return template.replace(/\{\{(.*?)\}\}/g, (placeholder, name) => values[name] ?? placeholder);
}
