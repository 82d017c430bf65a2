// A Pine strategy's message in each other format that a strategy's `format` can pin.
const symbol = '{{ticker}}';
const time = '{{timenow}}';
const action = '{{strategy.order.action}}';
const contracts = '{{strategy.order.contracts}}';
const position = '{{strategy.market_position}}';
const size = '{{strategy.market_position_size}}';
const previous = '{{strategy.prev_market_position}}';
const previousSize = '{{strategy.prev_market_position_size}}';

/** An object is to be sent as JSON. */
export const SERVICE_TEMPLATES: Readonly<Partial<Record<string, object | string>>> = {
  traderspost: { ticker: symbol, action, sentiment: position, quantity: contracts, time },
  '3commas': {
    timestamp: time,
    tv_instrument: symbol,
    action,
    strategy_info: {
      market_position: position,
      market_position_size: size,
      prev_market_position: previous,
      prev_market_position_size: previousSize,
    },
    order: { amount: contracts, currency_type: 'base' },
  },
  okx: {
    instrument: symbol,
    action,
    marketPosition: position,
    marketPositionSize: size,
    prevMarketPosition: previous,
    prevMarketPositionSize: previousSize,
    investmentType: 'base',
    amount: contracts,
    timestamp: time,
  },
  // It has no field for a time, so the label carries it, and no two fills have the same text.
  octobot: `EXCHANGE={{exchange}}\nSYMBOL=${symbol}\nSIGNAL=${action}\nVOLUME=${contracts}\nTAG=${time}`,
  tradingview: `order ${action} @ ${contracts} filled on ${symbol}. New strategy position is {{strategy.position_size}}`,
};
