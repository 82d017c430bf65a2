// The terminal and the page say this in the same words.
import type { TurnedAway } from '../domain/turned-away.ts';

/** `last` says when, such as "the last 5m ago". */
export function describeTurnedAway(count: TurnedAway, last: string): string {
  const { wrongToken, wrongPath, strategy } = count;
  const requests = (many: number): string => `${many} ${many === 1 ? 'request' : 'requests'}`;
  const kinds = [
    ...(wrongToken > 0
      ? [`${requests(wrongToken)} with a wrong token for ${strategy ?? 'a strategy'}`]
      : []),
    ...(wrongPath > 0 ? [`${requests(wrongPath)} to a wrong path or strategy`] : []),
  ];
  return (
    `The webhook turned away ${kinds.join(' and ')}, ${last}. ` +
    'If that was your alert, give it the URL that `perpguard alert` prints'
  );
}
