import type { VNode } from 'preact';
import { formatSpan, inWords } from '../format.ts';
import { placeOf } from '../trace.ts';
import type { ShownVerdict } from '../verdict.ts';
import type { ControlRequest } from './control-dialog.tsx';
import { Icon } from './icon.tsx';
import { Tag } from './parts.tsx';

interface Props {
  verdict: ShownVerdict;
  ageMs?: number;
  onControl?: (request: ControlRequest) => void;
}

export function Verdict({ verdict, ageMs, onControl }: Props): VNode {
  const { level, headline, advice, problems } = verdict;
  return (
    <div class={`verdict ${level}`}>
      <Icon name={level} />
      <div class="finding">
        <div role="status">
          <h2>{headline}</h2>
          {advice && <p>{advice}</p>}
          {problems.length > 0 && (
            <ul>
              {problems.map((problem) => (
                <li>
                  <Tag tone={problem.level === 'alarm' ? 'bad' : 'warn'}>
                    {inWords(problem.level)}
                  </Tag>{' '}
                  {problem.account && <strong>{placeOf(problem)}: </strong>}
                  {problem.message}
                </li>
              ))}
            </ul>
          )}
        </div>
        {ageMs !== undefined && <p class="muted">Updated {formatSpan(ageMs)} ago</p>}
      </div>
      {onControl && (
        <div class="actions">
          {(['pause', 'resume', 'flatten'] as const).map((control) => (
            <button
              class={control === 'flatten' ? 'danger' : undefined}
              onClick={() => {
                onControl({ control, scope: {} });
              }}
            >
              {inWords(control)}…
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
