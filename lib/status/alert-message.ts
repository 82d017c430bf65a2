// The message to paste into TradingView, and the same with sample values, which can be checked.
import { SERVICE_TEMPLATES } from './service-templates.ts';

export const ALERT_KINDS = {
  strategy: 'Follow a Pine strategy',
  orders: "Add up a Pine strategy's orders",
  buy: 'Buy',
  sell: 'Sell',
  close: 'Close',
  protect: 'Change stop and target',
  cancel: 'Cancel resting entries',
  heartbeat: 'Heartbeat',
};
export type AlertKind = keyof typeof ALERT_KINDS;
export type AlertField = 'size' | 'limitPrice' | 'stopLoss' | 'takeProfit' | 'leverage';
export type AlertValues = Partial<Record<AlertField, string>>;

/** The keys of a strategy that bear on its messages. */
export interface Fit {
  /** As an alert would write it. */
  readonly size?: string;
  readonly sizeFrom?: 'alert' | 'config';
  readonly sides?: 'long' | 'short' | 'both';
  readonly actions?: 'reverse' | 'net';
  readonly format?: string;
  /** The patterns of its `messages`. */
  readonly matches?: readonly string[];
}

const TERMS: readonly AlertField[] = ['stopLoss', 'takeProfit', 'leverage'];
const ENTRY: readonly AlertField[] = ['size', 'limitPrice', ...TERMS];

const FIELDS_OF: Record<AlertKind, readonly AlertField[]> = {
  strategy: TERMS,
  orders: TERMS,
  buy: ENTRY,
  sell: ENTRY,
  close: ['size'],
  protect: ['stopLoss', 'takeProfit'],
  cancel: [],
  heartbeat: [],
};

const STRATEGY_FIELDS = {
  position: '{{strategy.market_position}}',
  size: '{{strategy.market_position_size}}',
  previous: '{{strategy.prev_market_position}}',
  previousSize: '{{strategy.prev_market_position_size}}',
};
const ORDER_FIELDS = { action: '{{strategy.order.action}}', size: '{{strategy.order.contracts}}' };

/** Present when `format` pins another service's, in which perpguard's own messages are refused. */
export function serviceTemplate({ format = '' }: Fit): object | string | undefined {
  return SERVICE_TEMPLATES[format];
}

export function kindsFor(fit: Fit): AlertKind[] {
  if (serviceTemplate(fit) !== undefined) return ['strategy'];
  const kinds = Object.keys(ALERT_KINDS) as AlertKind[];
  return kinds.filter((kind) => kind !== 'orders' || fit.actions === 'net');
}

/** With `sides`, the order against the side only closes. */
function onlyCloses(kind: AlertKind, { sides, actions }: Fit): boolean {
  const closing = { long: 'sell', short: 'buy', both: undefined }[sides ?? 'both'];
  return kind === closing && actions !== 'net';
}

export function fieldsFor(kind: AlertKind, fit: Fit): readonly AlertField[] {
  if (serviceTemplate(fit) !== undefined) return [];
  if (onlyCloses(kind, fit)) return FIELDS_OF.close;
  const isConfigSized = fit.sizeFrom === 'config' && kind !== 'close';
  return FIELDS_OF[kind].filter((field) => field !== 'size' || !isConfigSized);
}

/** What the message does under this strategy's keys. */
export function captionOf(kind: AlertKind, fit: Fit): string {
  const sizing =
    fit.sizeFrom === 'config'
      ? `A trade's first entry is ${fit.size ?? "the config's size"}; adds and partial exits are in proportion`
      : "It trades the strategy's own size, in coins";
  if (onlyCloses(kind, fit)) return `To close the ${fit.sides ?? ''}`;
  const net = fit.actions === 'net' ? ', netted against its earlier orders' : '';
  const format = serviceTemplate(fit) === undefined ? '' : ` in the format ${fit.format ?? ''}`;
  return {
    strategy: `For a Pine strategy${format}. ${sizing}`,
    orders: 'Or, for its orders alone. They are added up, so a lost alert leaves the sum wrong',
    buy: `For an indicator, to buy${net}`,
    sell: `To sell${net}`,
    close: 'To close',
    protect: 'To change the stop and target',
    cancel: 'To cancel resting entries',
    heartbeat: 'As a heartbeat for `silence`, at most once a minute',
  }[kind];
}

/** An object is to be sent as JSON. */
export function messageFor(kind: AlertKind, values: AlertValues, fit: Fit): object | string {
  const given = fieldsFor(kind, fit)
    .map((field) => [field, values[field]?.trim() ?? ''] as const)
    .filter(([, value]) => value !== '');
  const stated: Partial<Record<AlertKind, object>> = {
    strategy: STRATEGY_FIELDS,
    orders: ORDER_FIELDS,
  };
  return (
    serviceTemplate(fit) ?? {
      ...(kind !== 'heartbeat' && { symbol: '{{ticker}}' }),
      ...(stated[kind] ?? { action: kind }),
      ...Object.fromEntries(given),
      time: '{{timenow}}',
    }
  );
}

/** An entry needs a size from somewhere. */
export function startingValues(kind: AlertKind, fit: Fit): AlertValues {
  const enters = (kind === 'buy' || kind === 'sell') && !onlyCloses(kind, fit);
  return enters && fit.size === undefined ? { size: '100 USDT' } : {};
}

export function buildMessage(kind: AlertKind, values: AlertValues, fit: Fit = {}): string {
  const message = messageFor(kind, values, fit);
  return typeof message === 'string' ? message : JSON.stringify(message, null, 2);
}

export function describeMatches({ matches = [] }: Fit): string | undefined {
  if (matches.length === 0) return undefined;
  const patterns = matches.map((it) => JSON.stringify(it)).join(', ');
  return `For a script whose text you cannot change, leave its message as it is. \`messages\` matches ${patterns}`;
}

const SIZE_SAMPLES = [STRATEGY_FIELDS.size, ORDER_FIELDS.size, '{{strategy.position_size}}'];

export function hasSampledSize(template: string): boolean {
  return SIZE_SAMPLES.some((placeholder) => template.includes(placeholder));
}

/** A placeholder with no sample stays, and the check then says so. */
export function withSamples(text: string, market: string, nowMs: number): string {
  const samples: Record<string, string> = {
    '{{ticker}}': `${market.replace('/', '')}.P`,
    '{{exchange}}': 'BINANCE',
    '{{interval}}': '60',
    '{{timenow}}': new Date(nowMs).toISOString(),
    '{{strategy.order.id}}': 'Long',
    [ORDER_FIELDS.action]: 'buy',
    ...Object.fromEntries(SIZE_SAMPLES.map((placeholder) => [placeholder, '1'])),
    [STRATEGY_FIELDS.position]: 'long',
    [STRATEGY_FIELDS.previous]: 'flat',
    [STRATEGY_FIELDS.previousSize]: '0',
  };
  return text.replace(/\{\{[^{}]*\}\}/g, (placeholder) => samples[placeholder] ?? placeholder);
}
