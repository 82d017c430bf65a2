import type { VNode } from 'preact';
import type { CheckReply } from '../../status/contract.ts';
import type { Explanation, Meaning } from '../../status/explain.ts';
import type { Remark } from '../../status/remarks.ts';
import { describeDuplicate, SERIES_PREMISE } from '../../status/series-words.ts';
import { placeOf } from '../trace.ts';
import { Fact } from './parts.tsx';

const CLASSES = { info: 'muted', warning: 'note warn', refusal: 'note bad' };

export function Remarks({ remarks }: { remarks: readonly Remark[] }): VNode {
  return (
    <>
      {remarks.map(({ level, message }) => (
        <p class={CLASSES[level]}>{message}</p>
      ))}
    </>
  );
}

export function CheckResult({ reply }: { reply: CheckReply }): VNode {
  const { series, sampled } = reply;
  if (!series && !reply.understood) return <Alert alert={reply} isAlone />;
  const levels = (series ?? [reply]).flatMap(levelsOf);
  const [tone, verdict] = levels.includes('refusal')
    ? ['bad', 'Something would be refused']
    : levels.includes('warning')
      ? ['warn', 'Understood, with a warning']
      : ['good', 'Understood'];
  return (
    <>
      <p class={`note ${tone}`}>
        {verdict}. {sampled && 'Placeholders were given sample values. '}Nothing was traded.
      </p>
      {series && <p class="muted">{SERIES_PREMISE}</p>}
      {(series ?? [reply]).map((alert, index) => (
        <div class="stack">
          {series && <h3>Alert {index + 1}</h3>}
          <Alert alert={alert} isAlone={!series} />
        </div>
      ))}
    </>
  );
}

function levelsOf(alert: Explanation): Remark['level'][] {
  if (!alert.understood || alert.refusals.length > 0) return ['refusal'];
  const levels = alert.accounts.flatMap(({ remarks }) => remarks.map(({ level }) => level));
  return alert.duplicateOf ? [...levels, 'warning'] : levels;
}

function Alert({ alert, isAlone }: { alert: Explanation; isAlone: boolean }): VNode {
  if (!alert.understood) {
    return (
      <>
        <p class="note bad">It would be refused: {alert.error}</p>
        {alert.hint && <p class="muted">{alert.hint}</p>}
      </>
    );
  }
  return (
    <>
      {alert.duplicateOf && <p class="note warn">{describeDuplicate(alert.duplicateOf)}</p>}
      {alert.refusals.map((refusal) => (
        <p class="note bad">Left out: {refusal}</p>
      ))}
      {alert.accounts.map((meaning) => (
        <OnAccount meaning={meaning} isAlone={isAlone} />
      ))}
    </>
  );
}

/** In a series, the settings would bury the positions. */
function OnAccount({ meaning, isAlone }: { meaning: Meaning; isAlone: boolean }): VNode {
  const { instruction, settings, remarks, after } = meaning;
  return (
    <>
      <dl class="pairs">
        <Fact name={placeOf(meaning)}>
          <strong>{instruction}</strong>
        </Fact>
        {Object.entries(isAlone ? settings : {}).map(([name, { value, from }]) => (
          <Fact key={name} name={name}>
            {value} <span class="muted">from the {from}</span>
          </Fact>
        ))}
        {after && <Fact name="The strategy is">{after.stated}</Fact>}
        {after && (
          <Fact name="The bot would be">
            <strong>{after.held}</strong> {isAlone && <span class="muted">starting from flat</span>}
          </Fact>
        )}
      </dl>
      <Remarks remarks={remarks} />
    </>
  );
}
