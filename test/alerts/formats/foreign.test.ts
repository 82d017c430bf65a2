import { expect, test } from '@jest/globals';
import { readAlert } from '../../../lib/alerts/read.ts';
import { scaleAlert } from '../../../lib/alerts/scale.ts';
import { decimal } from '../../../lib/domain/decimal.ts';
import { asText, TEMPLATES } from '../../support/formats.ts';
import { plain } from '../../support/plain.ts';

const read = (body) => readAlert(asText(body), 0);
const sized = (amount, unit) => ({ instruction: { size: { amount, unit } } });

const post = (more) => ({ ticker: 'BTCUSDT', action: 'buy', ...more });
const commas = (more) => ({
  bot_uuid: 'a',
  tv_instrument: 'BTCUSDT',
  action: 'enter_long',
  ...more,
});
const okx = (more) => ({ signalToken: 'a', instrument: 'BTCUSDT', action: 'ENTER_LONG', ...more });
const octo = (more) => ({ SYMBOL: 'BTCUSDT', SIGNAL: 'BUY', ...more });
const step = (price_percent, volume_percent) => ({ price_percent, volume_percent });
const trailed = { stopLoss: { fraction: '0.02' }, trailing: { after: '0', distance: '0.02' } };

test.each([
  [post({ quantity: '500', quantityType: 'dollar_amount' }), sized('500', 'usdt')],
  [post({ quantity: '1', quantityType: 'risk_percent' }), sized('0.01', 'equity-risk')],
  [post({ quantity: '10', quantityType: 'percent_of_equity' }), sized('0.1', 'equity')],
  [
    post({ action: 'exit', quantity: '50', quantityType: 'percent_of_position' }),
    sized('0.5', 'position'),
  ],
  [post({ orderType: 'limit', limitPrice: '99', comment: 'x' }), { limitPrice: '99' }],
  [post({ stopLoss: { type: 'trailing_stop', trailPercent: '2' } }), { protection: trailed }],
  [
    post({ takeProfit: { percent: '4' } }),
    { protection: { takeProfit: [{ at: { fraction: '0.04' } }] } },
  ],
  [
    post({ sentiment: 'flat', quantity: 'NaN', stopLoss: { amount: '5' } }),
    { instruction: { side: 'flat' } },
  ],
  [
    post({ sentiment: 'flat', quantity: '2' }),
    { instruction: { side: 'flat', previous: { side: 'short', size: { amount: '2' } } } },
  ],
  [post({ action: 'cancel' }), { instruction: { kind: 'cancel' } }],
  [commas({ order: { amount: '500', currency_type: 'quote' } }), sized('500', 'usdt')],
  [
    commas({ order: { order_type: 'limit', price: '99' }, max_lag: '5' }),
    { limitPrice: '99', maxAgeMs: 5000 },
  ],
  [
    commas({
      stop_loss: { enabled: true, trigger_price_percent: '2', trailing: { enabled: true } },
    }),
    { protection: trailed },
  ],
  [
    commas({ take_profit: { enabled: true, steps: [step('1', '40'), step('2', '60')] } }),
    { protection: { takeProfit: [{ at: { fraction: '0.01' }, share: '0.4' }, { share: '0.6' }] } },
  ],
  [
    { ...TEMPLATES['3Commas'](1, -1), order: { amount: '500', currency_type: 'quote' } },
    sized('500', 'usdt'),
  ],
  [{ ...TEMPLATES['3Commas'](4, 3), order: undefined }, sized('0.25', 'position')],
  [
    okx({ investmentType: 'margin', amount: '50', orderPriceOffset: '' }),
    sized('50', 'usdt-margin'),
  ],
  [
    okx({ action: 'EXIT_LONG', investmentType: 'percentage_position', amount: '25' }),
    sized('0.25', 'position'),
  ],
  [
    { ...TEMPLATES.OKX(1, -1), marketPositionSize: '' },
    { instruction: { effect: 'turn', reverses: true } },
  ],
  [
    commas({ order: { amount: '5', currency_type: 'margin_percent' } }),
    sized('0.05', 'equity-margin'),
  ],
  [okx({ investmentType: 'percentage_balance', amount: '20' }), sized('0.2', 'equity-margin')],
  [okx({ investmentType: 'percentage_investment', amount: '20' }), sized('0.2', 'equity-margin')],
  ...['a%', '%a', 's%', 't%'].map((unit) => [
    octo({ VOLUME: `10${unit}` }),
    sized('0.1', 'equity'),
  ]),
  [octo({ STOP_PRICE: '-5d' }), { protection: { stopLoss: { distance: '5' } } }],
  [post({ stopLoss: { amount: '5' } }), { protection: { stopLoss: { distance: '5' } } }],
  [post({ action: 'reverse', quantity: '2' }), { instruction: { kind: 'reverse' } }],
  [octo({ VOLUME: '500q' }), sized('500', 'usdt')],
  [octo({ VOLUME: '10%' }), sized('0.1', 'equity')],
  [
    octo({ STOP_PRICE: '-2%', LEVERAGE: '3' }),
    { leverage: '3', protection: { stopLoss: { fraction: '0.02' } } },
  ],
  [
    octo({
      TAKE_PROFIT_PRICE_2: '120',
      TAKE_PROFIT_PRICE_1: '110',
      TAKE_PROFIT_VOLUME_RATIO_1: '1',
      TAKE_PROFIT_VOLUME_RATIO_2: '3',
    }),
    {
      protection: {
        takeProfit: [{ at: { price: '110' }, share: '0.25' }, { at: { price: '120' } }],
      },
    },
  ],
])('understands %j', (fields, meaning) => {
  expect(plain(read(fields))).toMatchObject(meaning);
});

test.each([
  [post({ orderType: 'stop' }), /^orderType/],
  [post({ orderType: 'limit' }), /^limitPrice/],
  [post({ action: 'exit', orderType: 'limit' }), /^orderType/],
  [post({ delay: '5' }), /^delay/],
  [post({ timeInForce: 'fok' }), /^timeInForce/],
  [post({ optionType: 'call' }), /^optionType/],
  [post({ stoplos: '95' }), /did you mean stopLoss/],
  [post({ quantity: '1', leverage: '5' }), /^leverage/],
  [post({ quantity: '0' }), /^quantity/],
  [post({ stopLoss: { trailAmount: '5' } }), /^stopLoss.trailAmount/],
  [post({ stopLoss: { stopPrice: '95', percent: '2' } }), /exactly one/],
  [post({ quantity: '5', quantityType: 'percent_of_position' }), /^quantity: 5% of what/],
  [commas({ action: 'disable' }), /disable is not supported/],
  [commas({ order: { order_type: 'limit', price_percent: '1' } }), /price_percent/],
  [
    commas({
      take_profit: { enabled: true, steps: [{ ...step('1', '100'), trailing: { enabled: true } }] },
    }),
    /trailing target/,
  ],
  [commas({ take_profit: { enabled: true, steps: [step('1', '60'), step('2', '60')] } }), /120%/],
  [{ ...TEMPLATES.OKX(0, 1), action: 'sell' }, /cannot lead from flat to long/],
  [okx({ investmentType: 'contract', amount: '1' }), /^investmentType/],
  [okx({ investmentType: 'base', amount: '' }), /^amount/],
  [okx({ orderType: 'limit' }), /^orderType/],
  [okx({ stopLoss: '95' }), /^stopLoss: unknown key/],
  [{ SIGNAL: 'withdraw_funds' }, /never move funds/],
  [octo({ VOLUME: '10x%' }), /^VOLUME/],
  [octo({ STOP_PRICE: '2%' }), /negative/],
  [octo({ STOP_PRICE: '5d' }), /^STOP_PRICE/],
  [octo({ STOP_PRICE: 'none' }), /^STOP_PRICE/],
  [octo({ ORDER_TYPE: 'STOP' }), /^ORDER_TYPE/],
  [octo({ PRICE: '99' }), /^ORDER_TYPE/],
  [octo({ TRAILING_PROFILE: 'x' }), /^TRAILING_PROFILE/],
  [octo({ TAKE_PROFIT_PRICE: '110', TAKE_PROFIT_PRICE_1: '20%' }), /all prices/],
  [octo({ SIGNAL: 'CANCEL', TAG: 'x' }), /^TAG/],
])('refuses %j', (fields, cause) => {
  expect(() => read(fields)).toThrow(cause);
});

test('a disabled stop leaves the configured one in force', () => {
  expect(read(commas({ stop_loss: { enabled: false } })).protection).toEqual({});
});

test("an alias scales an order's quantity", () => {
  const scaled = scaleAlert(read(octo({ VOLUME: '2' })), decimal(1000));
  expect(plain(scaled)).toMatchObject(sized('2000', 'coins'));
});

test("TradingView's default message is read whole or not at all", () => {
  const text = TEMPLATES.TradingView(1, -2);
  expect(plain(read(text).instruction)).toEqual({
    kind: 'position',
    side: 'short',
    size: { amount: '2', unit: 'coins' },
    previous: { side: 'long', size: { amount: '1', unit: 'coins' } },
  });
  expect(read(`symbol=BTCUSDT;action=close;note=${text}`).instruction.kind).toBe('close');
  expect(() => read({ note: text })).toThrow('needs "position" or "action"');
  expect(() => read(`${text} stop 95`)).toThrow(/must end/);
  expect(() => read(text.replace('-2', ''))).toThrow(/^position/);
  expect(() => read(text.replace('-2', '{{strategy.position_size}}'))).toThrow(/placeholder/);
});
