// What the terminal and the dashboard both say beside a series of alerts.
export const SERIES_PREMISE =
  'From flat, if every order fills and no stop or target fires. Alerts with no time come a second apart.';

export function describeDuplicate(number: number): string {
  return `A duplicate of alert ${number}, so it changes nothing. A different time or sequence makes it a new alert.`;
}
