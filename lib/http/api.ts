// The owner's routes. They use the table and public prices, and never hold a venue's keys.
import { Hono, type Context, type MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { MAX_BODY_KIB as MAX_ALERT_KIB } from '../alerts/body-limit.ts';
import { messageOf } from '../domain/log.ts';
import { MIN_TOKEN_LENGTH, type Tokens } from '../domain/secrets.ts';
import { stillCounted } from '../domain/turned-away.ts';
import type { StatusReply } from '../status/contract.ts';
import { statusOf } from '../status/status.ts';
import { UnreadableItemError } from '../store/format.ts';
import { candleReader, type CandleParts } from './api-candles.ts';
import { control, type ControlParts } from './api-controls.ts';
import { journalPage, tradesPage } from './api-history.ts';
import { badRequest, bodyFields, queryFields } from './api-request.ts';
import { checkAlert, listStrategies } from './api-strategies.ts';
import { securityHeaders } from './security-headers.ts';
import { isOneOf } from './token-match.ts';

const MAX_CONTROL_KIB = 4;
const CONTROLS = ['pause', 'resume', 'flatten'] as const;
const SCOPE_EXAMPLE = '{"account": "main", "market": "BTC/USDT"}';
const CHECK_EXAMPLE = '{"strategy": "trend", "text": "symbol=BTCUSDT action=buy"}';
const NO_QUERY = 'This route takes no query string';

export interface ApiParts extends ControlParts, Pick<CandleParts, 'connect'> {
  readonly tokens: Pick<Tokens, 'adminTokens'>;
  /** Given where the config is a file that can change under the running bot. */
  readonly configWarning?: () => string | undefined;
}

export function apiApp(parts: ApiParts): Hono {
  const app = new Hono();
  const readCandles = candleReader(parts);

  app.use('/api/*', securityHeaders, async (c, next) => {
    c.header('Cache-Control', 'no-store');
    if (await isAdmin(parts, c.req.header('Authorization'))) return next();
    c.header('WWW-Authenticate', 'Bearer');
    return c.json({ error: 'Send the admin token as "Authorization: Bearer TOKEN"' }, 401);
  });

  app.get('/api/status', async (c) => {
    refuseQuery(c, NO_QUERY);
    return c.json(await readStatus(parts));
  });
  app.get('/api/journal', async (c) =>
    c.json(await journalPage(parts, queryFields(c.req.queries()))),
  );
  app.get('/api/trades', async (c) =>
    c.json(await tradesPage(parts, queryFields(c.req.queries()))),
  );
  app.get('/api/candles', async (c) => c.json(await readCandles(queryFields(c.req.queries()))));
  app.get('/api/strategies', (c) => {
    refuseQuery(c, NO_QUERY);
    return c.json(listStrategies(parts.config));
  });
  app.post('/api/check', sizeLimit(MAX_ALERT_KIB), async (c) => {
    refuseQuery(c, NO_QUERY);
    const fields = bodyFields(await c.req.text(), CHECK_EXAMPLE);
    return c.json(checkAlert(parts.config, parts.clock.nowMs(), fields));
  });
  for (const name of CONTROLS) {
    app.post(`/api/${name}`, sizeLimit(MAX_CONTROL_KIB), async (c) => {
      // Were it ignored, `/api/flatten?market=X` would flatten everything.
      refuseQuery(c, 'Give account and market in a JSON body, not in the query string');
      return c.json(await control(parts, name, bodyFields(await c.req.text(), SCOPE_EXAMPLE)));
    });
  }
  const routes = app.routes.filter((it) => it.method !== 'ALL');
  const choices = [...new Set(routes.map(({ method, path }) => `${method} ${path}`))].join(', ');
  app.all('/api/*', (c) => c.json({ error: `No such route. There are ${choices}` }, 404));

  app.onError((error, c) => {
    if (error instanceof HTTPException) return c.json({ error: error.message }, error.status);
    parts.log.error('An API request failed', { cause: messageOf(error) });
    const known = error instanceof UnreadableItemError ? error.message : undefined;
    return c.json({ error: known ?? 'The request failed; try again, or see the log' }, 503);
  });
  return app;
}

async function isAdmin({ tokens, log }: ApiParts, authorization = ''): Promise<boolean> {
  const presented = /^Bearer +(.+)$/i.exec(authorization)?.[1];
  if (presented === undefined) return false;
  const valid = (await tokens.adminTokens()).filter((it) => it.length >= MIN_TOKEN_LENGTH);
  if (valid.length === 0) {
    log.error(`There is no admin token of at least ${MIN_TOKEN_LENGTH} characters`);
  }
  return isOneOf(valid, presented);
}

function sizeLimit(maxKib: number): MiddlewareHandler {
  return bodyLimit({
    maxSize: maxKib * 1024,
    onError: (c) => c.json({ error: `The body is over ${maxKib} KiB` }, 413),
  });
}

function refuseQuery(c: Context, message: string): void {
  if (new URL(c.req.url).search !== '') throw badRequest(message);
}

async function readStatus({ config, store, clock, configWarning }: ApiParts): Promise<StatusReply> {
  const [listed, turnedAway] = await Promise.all([store.listedAccounts(), store.readTurnedAway()]);
  const names = new Set([...config.accounts.keys(), ...listed]);
  const stored = await Promise.all(
    [...names].map(async (name) => {
      return { name, account: config.accounts.get(name), state: await store.readAccount(name) };
    }),
  );
  const status = statusOf(stored, config, clock.nowMs(), configWarning?.());
  return { ...status, turnedAway: stillCounted(turnedAway, status.atMs) };
}
