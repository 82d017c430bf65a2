import { parse, stringify } from 'lossless-json';

const NAME_FIELDS = ['name', 'contract', 'symbol', 'symbolId', 's', 'instId'];

function garbled(value, coin) {
  if (Array.isArray(value)) return value.map((it) => garbled(it, coin));
  if (value?.constructor !== Object) return value;
  const names = (row) =>
    NAME_FIELDS.some((field) => row?.[field]?.toUpperCase?.().startsWith(coin));
  const isOwn = names(value) || names(value.initial);
  const field = (key, it) => {
    if (!isOwn) return garbled(it, coin);
    return NAME_FIELDS.includes(key) || key === 'initial' ? it : { odd: true };
  };
  return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, field(key, it)]));
}

/** From now on, the market's rows in the replies to these operations keep only its name. */
export function garbleRows(sim, market, operations) {
  const { fetch } = sim;
  const [coin] = market.split('/');
  let queue = Promise.resolve();
  const answer = async (request) => {
    const reply = await fetch(request);
    if (![operations].flat().includes(sim.requests.at(-1).operation)) return reply;
    return new Response(stringify(garbled(parse(await reply.text()), coin)), reply);
  };
  // One at a time, so that the last request in the log is this one.
  sim.fetch = (request) => (queue = queue.then(() => answer(request)));
  return () => (sim.fetch = fetch);
}
