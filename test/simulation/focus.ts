// Left to chance, a rare feature would seldom meet the event that tests it. So each seed has a focus:
// features that its config is likely to have, and events that come often.
const ALERT = 'alert';
const PRICE = 'price';
const OWNER_FIRST = 'owner opens, and then an entry comes or fills';
const EXCURSION = 'price that comes and goes while the bot is down';

export const FOCUSES = [
  {
    has: ['mirror', 'ladder'],
    events: [
      ALERT,
      'add',
      'small add',
      'small add',
      PRICE,
      'hand',
      'mirror that is removed for a while',
    ],
  },
  {
    has: ['actions', 'limit entries'],
    whenFlat: [ALERT, ALERT, 'entry that rests, and fills beside the owner'],
    events: [ALERT, 'wait', 'wait', 'hand', OWNER_FIRST],
  },
  { has: ['moving stops'], events: [PRICE, PRICE, PRICE, 'add'] },
  {
    has: ['daily loss', 'two markets', 'midnight'],
    events: [PRICE, PRICE, 'downtime', 'price in one market, and an alert in another'],
  },
  {
    has: ['positions', 'two strategies'],
    events: [
      ALERT,
      "a script's fills, shuffled within each second",
      'two alerts in the wrong order',
      'alert that is past maxAge',
    ],
  },
  { has: ['ladder'], events: [PRICE, PRICE, PRICE, EXCURSION] },
  {
    has: ['two markets', 'tight limits'],
    whenFlat: [ALERT, 'entries in every market at once'],
    events: [ALERT, 'add', PRICE],
  },
  { has: ['silence', 'actions', 'limit entries'], events: ['wait', 'wait', 'downtime'] },
  {
    has: ['two markets'],
    events: [
      'edit',
      'dry run',
      'keys of another account',
      'market that leaves the config',
      'lasting fault in one market',
      'delisting',
    ],
  },
  { has: ['actions', 'units'], events: [ALERT, ALERT, ALERT, PRICE, 'exit of the other side'] },
  { has: ['margin guard'], events: [PRICE, PRICE, 'hand', 'hand', 'owner raises leverage'] },
  {
    has: ['limit entries', 'adopt'],
    whenFlat: [ALERT, ALERT, 'owner opens'],
    events: ['hand', 'owner opens', OWNER_FIRST, 'control'],
  },
  {
    has: ['maxHold', 'formats', 'gate'],
    whenFlat: [ALERT, ALERT, 'entry whose every stop is refused'],
    events: [
      ALERT,
      "a script's fills, shuffled within each second",
      'wait',
      'hand',
      'hand',
      'control',
      'keys of another account',
    ],
  },
];
