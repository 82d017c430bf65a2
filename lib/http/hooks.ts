// The webhook. TradingView resends after a 5xx and after nothing else, so every failure is a 503.
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { timeout } from 'hono/timeout';
import { MAX_BODY_KIB, TOO_LARGE } from '../alerts/body-limit.ts';
import { findToken, removeTokens } from '../alerts/token.ts';
import { messageOf } from '../domain/log.ts';
import { decodeText } from '../domain/text.ts';
import { authenticate, type AuthParts } from './hooks-auth.ts';
import { createGuard, type Guard } from './hooks-guard.ts';
import { takeAlert, type IntakeParts } from './hooks-intake.ts';
import { sourceAddress } from './hooks-source.ts';
import { turnedAwayCounter, type TurnedAwayParts } from './hooks-turned-away.ts';

const HOOK_PATH = '/hooks/:strategy/:token?';

export interface HooksParts extends AuthParts, IntakeParts, TurnedAwayParts {
  readonly store: IntakeParts['store'] & TurnedAwayParts['store'];
  /** Answer 503 after this long: TradingView gives up at 3 s, and does not resend after that. */
  readonly replyWithinMs?: number;
}

export function hooksApp(parts: HooksParts): Hono {
  const app = new Hono();
  const guards = new Map<string, Guard>();
  const sizeLimit = bodyLimit({
    maxSize: MAX_BODY_KIB * 1024,
    onError: (c) => c.json({ error: TOO_LARGE }, 413),
  });

  const countTurnedAway = turnedAwayCounter(parts);
  // Locally this also sees the other apps' replies. A browser's stray GET is no lost alert.
  app.use(async (c, next) => {
    await next();
    const { method, path } = c.req;
    const isForUs = path.startsWith('/hooks') || (method === 'POST' && !path.startsWith('/api/'));
    if (c.res.status === 404 && isForUs) await countTurnedAway();
  });

  app.get('/health', (c) => c.json({ status: 'ok' }));

  if (parts.replyWithinMs !== undefined) {
    const late = new HTTPException(503, { message: `Not done within ${parts.replyWithinMs} ms` });
    app.post(HOOK_PATH, timeout(parts.replyWithinMs, late));
  }
  app.post(HOOK_PATH, sizeLimit, async (c) => {
    const charset = /charset\s*=\s*"?([\w-]+)/i.exec(c.req.header('content-type') ?? '')?.[1];
    const body = decodeText(new Uint8Array(await c.req.arrayBuffer()), charset);
    const token = c.req.param('token') ?? findToken(body);
    const sender = await authenticate(parts, c.req.param('strategy'), token);
    if (sender === undefined) {
      // An unknown name may be a token in the wrong place, so only the config's own is passed on.
      await countTurnedAway(parts.config.strategies.get(c.req.param('strategy'))?.name);
      return c.json({ error: 'Unknown strategy or wrong token' }, 401);
    }

    const { strategy, tokens } = sender;
    const guard = guards.get(strategy.name) ?? createGuard(strategy, parts.store);
    guards.set(strategy.name, guard);
    const source = sourceAddress(c.env);
    if (!(await guard.admits(source, parts.clock.nowMs()))) {
      return c.json({ error: `Alerts are not taken from ${source}` }, 403);
    }

    const result = await takeAlert(parts, guard, removeTokens(body, tokens));
    return 'error' in result ? c.json({ error: result.error }, result.code) : c.json(result);
  });

  app.onError((error, c) => {
    // The path is left out: it may hold the token.
    parts.log.error('An alert could not be stored', { cause: messageOf(error) });
    return c.json({ error: 'The alert could not be stored; send it again' }, 503);
  });
  return app;
}
