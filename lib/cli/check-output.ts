// What alerts would do, on a terminal.
import type { Checked } from '../status/check-alerts.ts';
import type { Explanation, Meaning } from '../status/explain.ts';
import type { Remark } from '../status/remarks.ts';
import { describeDuplicate, SERIES_PREMISE } from '../status/series-words.ts';
import type { Terminal } from './terminal.ts';

const SAMPLED = 'Sample values stand in for the placeholders that TradingView fills in.';
const STYLES = { info: undefined, warning: 'yellow', refusal: 'red' } as const;

export function printChecked(terminal: Terminal, checked: Checked): void {
  if (checked.sampled) terminal.print([SAMPLED, 'dim']);
  if (checked.series === undefined) {
    printAlert(terminal, checked, true);
    return;
  }
  terminal.print([SERIES_PREMISE, 'dim']);
  for (const [index, alert] of checked.series.entries()) {
    terminal.print();
    terminal.print([`Alert ${index + 1}`, 'bold']);
    printAlert(terminal, alert, false);
  }
}

export function printRemarks(terminal: Terminal, remarks: readonly Remark[], indent = ''): void {
  for (const { level, message } of remarks) terminal.print(indent, [message, STYLES[level]]);
}

/** In a series, the settings would bury the positions. */
function printAlert(terminal: Terminal, alert: Explanation, isAlone: boolean): void {
  if (!alert.understood) {
    terminal.print([`The alert would be refused: ${alert.error}`, 'red']);
    if (alert.hint !== undefined) terminal.print(alert.hint);
    return;
  }
  if (isAlone) terminal.print(`Format: ${alert.format}`);
  if (alert.duplicateOf) terminal.print([describeDuplicate(alert.duplicateOf), 'yellow']);
  for (const refusal of alert.refusals) terminal.print([`Left out: ${refusal}`, 'red']);
  for (const meaning of alert.accounts) printMeaning(terminal, meaning, isAlone);
}

function printMeaning(terminal: Terminal, meaning: Meaning, isAlone: boolean): void {
  const { account, market, instruction, settings, remarks, after } = meaning;
  terminal.print([market ? `${account} ${market}` : account, 'bold'], `: ${instruction}`);
  for (const [name, { value, from }] of isAlone ? Object.entries(settings) : []) {
    terminal.print(`  ${name} ${value}`, [` (from the ${from})`, 'dim']);
  }
  printRemarks(terminal, remarks, '  ');
  if (after === undefined) return;
  const lead = isAlone ? 'From flat, the' : 'The';
  terminal.print(`  ${lead} strategy is ${after.stated}; the bot would be `, [after.held, 'bold']);
}
