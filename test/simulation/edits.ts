// Edits of the config file, each followed by a restart.
import { noteConfig } from './outside.ts';
import { drawLimits, drawProtect, SIZES } from './scenario.ts';

/** Each changes the file, or gives false where it does not apply. */
const EDITS = {
  protection({ random, scenario: { file, spans } }) {
    const account = random.pick(Object.values(file.accounts));
    account.protect = drawProtect(random, account.venue, spans);
  },
  'no stop'({ scenario: { file } }) {
    const { main } = file.accounts;
    const sizes = Object.values(file.strategies).map(({ size }) => size);
    // Echobit holds no target without a stop.
    if (main.adopt || main.venue === 'echobit' || sizes.some((size) => size.endsWith('risk')))
      return false;
    main.protect = { ...main.protect, stopLoss: 'none' };
  },
  limits({ random, scenario: { file } }) {
    file.accounts.main.limits = drawLimits(random);
  },
  size({ random, scenario: { file } }) {
    random.pick(Object.values(file.strategies)).size = random.pick(SIZES.slice(0, -1));
  },
  'mirror ratio'({ random, scenario: { file } }) {
    if (file.mirrors.length === 0) return false;
    file.mirrors[0].ratio = random.pick([1, 0.5, -1, 0.8]);
  },
  'strategy renamed'({ strategies, scenario: { file } }) {
    const [strategy] = strategies;
    // The sum of an OctoBot's orders is kept under its name.
    if (strategy.style === 'OctoBot') return false;
    const name = strategy.name.replace(/\d*$/, (number) => Number(number) + 1);
    file.strategies[name] = file.strategies[strategy.name];
    delete file.strategies[strategy.name];
    strategy.name = name;
  },
};

export const EDITS_UNDER_FAULTS = ['protection', 'limits', 'size'];
export const ALL_EDITS = Object.keys(EDITS);

export function restartWith(world, name, edit) {
  const { scenario } = world;
  if (edit(world) === false) return false;
  scenario.file = JSON.parse(JSON.stringify(scenario.file));
  world.count(`edit: ${name}`);
  world.say(`EDIT ${name}: ${JSON.stringify(scenario.file)}`);
  world.edited = true;
  noteConfig(world);
  world.restart();
  world.stir();
  return true;
}

export const editConfig = (world, name) => restartWith(world, name, EDITS[name]);
