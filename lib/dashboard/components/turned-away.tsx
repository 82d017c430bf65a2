import type { VNode } from 'preact';
import type { StatusReply } from '../../status/contract.ts';
import { describeTurnedAway } from '../../status/turned-away-words.ts';
import { formatSpan } from '../format.ts';
import { Tag } from './parts.tsx';

interface Props {
  count: StatusReply['turnedAway'];
  nowMs: number;
}

export function TurnedAway({ count, nowMs }: Props): VNode | null {
  if (count === undefined) return null;
  const last = `the last ${formatSpan(Math.max(0, nowMs - count.lastAtMs))} ago`;
  return (
    <p>
      <Tag tone="warn">Webhook</Tag> {describeTurnedAway(count, last)}.
    </p>
  );
}
