// Takes an alert from TradingView to the webhook, with the resends that TradingView makes.
import { startProcess, TOKEN } from './processes.ts';

const RESEND_AFTER_MS = 5000;
const MAX_DELIVERIES = 4;

/** Stamps and writes an alert. Its text holds `alert-N`, by which its journal entries are known. */
export function fire(world, drawn) {
  const nowMs = world.scheduler.nowMs();
  const firedAtMs = nowMs - (nowMs % 1000);
  const number = world.alerts.length + 1;
  const time = new Date(firedAtMs).toISOString();
  const [symbol, label] = [drawn.market?.replace('/', ''), `alert-${number}`];
  const body =
    drawn.write?.({ symbol, time, label }) ??
    JSON.stringify({ symbol, ...drawn.fields, time, id: label });
  const alert = { terms: {}, ...drawn, number, firedAtMs, body, endings: [], orders: [] };
  world.alerts.push(alert);
  world.say(`ALERT ${number} from ${alert.strategy}: ${body.replaceAll('\n', ';')}`);
  return alert;
}

export function post(world, alert, deliveries = 1) {
  const { scheduler } = world;
  const resend = () => {
    if (deliveries === MAX_DELIVERIES) return;
    world.expect(RESEND_AFTER_MS, () => post(world, alert, deliveries + 1));
  };
  alert.postedAtMs ??= scheduler.nowMs();
  world.stir();
  const request = { method: 'POST', body: alert.body };
  const process = startProcess(world, 'webhook', resend);
  void process.run(async () => {
    const reply = await process.hooks().request(`/hooks/${alert.strategy}/${TOKEN}`, request);
    const answer = await reply.json();
    world.say(`alert ${alert.number} answered ${reply.status} ${JSON.stringify(answer)}`);
    if (reply.status === 200) alert.acknowledgedAtMs ??= scheduler.nowMs();
    else if (reply.status === 503) resend();
    else world.violate('no lost alert', `a good alert got ${reply.status}: ${answer.error}`);
  });
}

/** Fires an alert, and delivers it as the weather allows. */
export function send(world, drawn) {
  const { random } = world;
  const alert = fire(world, drawn);
  const mishap = random.maybe(world.weather.delivery, random.pick(['lost', 'doubled', 'late']));
  if (mishap) world.count(`fault: alert ${mishap}`);
  if (mishap === 'lost') return alert;
  world.expect(random.int(1, mishap === 'late' ? 30_000 : world.slowestPostMs), () => {
    const isNewer = (it) => it.number > alert.number && it.market === alert.market && it.postedAtMs;
    if (world.alerts.some(isNewer)) world.count('fault: alert out of order');
    post(world, alert);
  });
  if (mishap === 'doubled') world.expect(random.pick([1, 5000, 30_000]), () => post(world, alert));
  return alert;
}
