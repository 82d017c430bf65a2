import { stringify } from 'yaml';
import { VENUES } from '../../venues/catalog.ts';
import type { VenueProfile } from '../../venues/profile.ts';
import type { Answers } from './answers.ts';

const MODE_LINES = {
  paper: 'paper: true # Simulated, with no keys. It runs only under `perpguard start`',
  testnet: "testnet: true # The venue's play money. Without this line, the money is real",
  live: '# LIVE: this account trades real money',
};

export function configText(answers: Answers, schemaPath: string): string {
  const { venue, mode, baseUrl, markets, size, stopLoss, account, strategy, region } = answers;
  const { title, capabilities }: VenueProfile = VENUES[venue];
  const stopHolder =
    capabilities.triggers === 'none'
      ? `${title} cannot hold a stop, so it works only while the bot runs`
      : `${title} holds the stop, so it works while the bot is down`;
  const marketList = markets.split(/[\s,]+/).filter(Boolean);
  const lines = [
    `# yaml-language-server: $schema=${schemaPath}`,
    '# Run `perpguard check` after each change. Keys and tokens never go in this file.',
    '',
    'accounts:',
    `  ${scalar(account)}:`,
    `    venue: ${venue}`,
    `    ${MODE_LINES[mode]}`,
    baseUrl !== undefined && `    baseUrl: ${scalar(baseUrl)}`,
    `    markets: [${marketList.map(scalar).join(', ')}] # The only markets that the bot touches`,
    '    leverage: 2 # For new positions',
    capabilities.countdown &&
      '    countdownCancel: 2m # The venue cancels resting orders, yours too, this long after the bot stops',
    '    protect:',
    `      stopLoss: ${scalar(stopLoss)} # From the entry price. ${stopHolder}`,
    '      # takeProfit: 4%',
    '      # trailing: { after: 2%, distance: 1% }',
    '    limits: # No alert can raise these',
    '      maxLeverage: 5',
    '      maxDailyLoss: 5% # Of equity, in one UTC day. Then the bot flattens and pauses',
    `      maxPositionValue: ${scalar(answers.maxPosition)} # USDT, for each market`,
    '',
    'strategies:',
    `  ${scalar(strategy)}: # The name in the webhook's URL`,
    `    accounts: [${scalar(account)}]`,
    `    size: ${scalar(size)} # A trade's first entry. A bare number is coins, not USDT`,
    "    sizeFrom: config # Adds and partial exits follow in proportion. `alert` trades the alert's size",
    '',
    '# notify: { telegram: true } # Or discord, slack, or email: ADDRESS',
    '',
    'aws:',
    '  stage: prod # Each stage is a deployment of its own',
    region === undefined
      ? "  # region: ap-northeast-1 # By default, your AWS profile's"
      : `  region: ${scalar(region)}`,
    '',
  ];
  return lines.filter((line) => line !== false).join('\n');
}

/** Quoted unless it is plain, so that no answer can add a key. */
function scalar(text: string): string {
  return /^\w[\w/%. -]*$/.test(text)
    ? stringify(text, { lineWidth: 0 }).trim()
    : JSON.stringify(text);
}
