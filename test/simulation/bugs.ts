// Deliberate bugs, made in the bundle and never in a file. Each must be caught as breaking its promise.
const edit = (file, find, replace) => ({ file: `lib/${file}.ts`, find, replace });

export const SEEDS_IN_TESTS = 200;

export const BUGS = [
  {
    promise: 'no lost alert',
    name: 'answer 200 although the signal could not be stored',
    edits: [edit('store/inbox', 'signal.id), signal));', 'signal.id), signal)).catch(() => {});')],
  },
  {
    promise: 'no double order',
    name: 'resend on a time-out',
    edits: [
      edit(
        'engine/link',
        "if (outcome.status === 'retryable')",
        "if (outcome.status === 'unknown') return { ...outcome, status: 'retryable' }; $&",
      ),
    ],
  },
  {
    promise: 'no double order',
    name: 'drop the version condition',
    edits: [
      edit(
        'store/store',
        /(record\.market\), record, \{ version: version \+ 1 \}\),)\s+version,/,
        '$1',
      ),
    ],
  },
  {
    promise: 'no naked position',
    name: 'never close what cannot be protected',
    edits: [edit('planner/stop/guard', 'if (s.nowMs < dueMs)', 'if (true)')],
  },
  {
    promise: 'no naked position',
    name: 'never look at the price for a stop that the bot holds',
    edits: [edit('planner/stop/guard', /function watchStop.*/, '$& return undefined;')],
  },
  {
    promise: 'no resurrection',
    name: 'trade to a stated position even when it did not grow',
    edits: [
      edit('strategy/decide', 'const { accepted = FLAT } = memory;', "return side !== 'flat'; $&"),
    ],
  },
  {
    promise: 'exits only reduce',
    name: 'omit reduce-only from a close',
    edits: [
      edit(
        'venues/gate/calls',
        '{ size, ...AT_MARKET, reduce_only: true }',
        '{ size, ...AT_MARKET }',
      ),
    ],
  },
  {
    promise: 'exits only reduce',
    name: 'let a pause block an exit',
    edits: [
      edit(
        'planner/signals/actions',
        '  const { entry, trade } = d.record;',
        "$& if ('*' in d.accountRecord.pausedAtMs) return false;",
      ),
    ],
  },
  {
    promise: 'limits hold',
    name: 'send an entry without a reservation',
    edits: [
      edit('engine/market-run', 'if (reserveUsdt === undefined) return true;', 'return true;'),
    ],
  },
  {
    promise: 'hands off',
    name: "enter a market that holds the owner's position",
    edits: [edit('planner/entry/clearance', 'if (foreign && !adopting)', 'if (false)')],
  },
  {
    promise: 'no silent failure',
    name: 'take a failed read for an empty list',
    edits: [
      edit(
        'engine/snapshot',
        'if (!positions.ok) return positions;',
        'for (const it of [positions, orders, triggers]) if (!it.ok) Object.assign(it, { ok: true, value: [] });',
      ),
    ],
  },
  {
    promise: 'no naked position',
    name: "place the venue's stop 50% away",
    edits: [
      edit(
        'engine/link',
        'this.venue.send({ market, command,',
        `$& ...(command.role === 'stop' && { command: { ...command,
          price: command.price.times(command.side === 'long' ? 0.5 : 1.5).round(2) } }),`,
      ),
    ],
  },
  {
    promise: 'what was asked',
    name: 'ignore position: flat',
    edits: [
      edit('planner/signals/position', 'leave(d, signal, undefined, signal.id) ?', 'false ?'),
    ],
  },
  {
    promise: 'what was asked',
    name: 'ignore a partial close',
    edits: [
      edit(
        'planner/signals/actions',
        'const rest = tradableRest(d, keep);',
        "$& if (rest.gt(0)) return nothingToDo('it is held');",
      ),
    ],
  },
  {
    promise: 'what was asked',
    name: 'place no target',
    edits: [edit('planner/protect/targets', /function keepTargets.*/, '$& return undefined;')],
  },
  {
    promise: 'no double order',
    name: 'buy the whole size of a growing position again',
    edits: [edit('planner/entry/enter', 'wanted.minus(holding) : wanted', 'wanted : wanted')],
  },
  {
    promise: 'what was asked',
    name: 'never take a follower out',
    edits: [
      edit('planner/mirror/follow', 'wanted.eq(0) || trade?.side !== side', 'false'),
      edit(
        'planner/mirror/follow',
        'const keep = tradableRest(s, wanted);',
        'return undefined; $&',
      ),
    ],
  },
  {
    promise: 'what was asked',
    name: 'give the gross result the wrong sign',
    edits: [edit('planner/sync/ledger', 'ledger.grossUsdt.plus(', 'ledger.grossUsdt.minus(')],
  },
];
