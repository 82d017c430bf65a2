import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf, type Api } from '../api.ts';
import { checkAtPrices } from '../priced-check.ts';
import { CheckResult } from './check-result.tsx';

/** AWS bills each request, so a field is checked only once the typing has paused. */
const TYPING_PAUSE_MS = 600;

interface Props {
  api: Api;
  strategy: string;
  text: string;
  /** Set when the builder's fields hold values, which are then checked without being asked. */
  hasValues: boolean;
  onEdit: (text: string) => void;
}

export function AlertCheck({ api, strategy, text, hasValues, onEdit }: Props): VNode {
  // An answer is shown only beside the message that it is about.
  const subject = `${strategy} ${text}`;
  const [answer, setAnswer] = useState<{ subject: string; view: VNode }>();
  const [copied, setCopied] = useState<{ subject: string; view: VNode }>();
  const latest = useRef(subject);
  latest.current = subject;

  async function check(): Promise<void> {
    const view = await checkAtPrices(api, strategy, text).then(
      (reply) => <CheckResult reply={reply} />,
      (error: unknown) => <p class="note bad">It could not be checked. {messageOf(error)}.</p>,
    );
    // A slow answer must not replace that of a newer message.
    if (latest.current === subject) setAnswer({ subject, view });
  }

  useEffect(() => {
    const timer = hasValues ? setTimeout(() => void check(), TYPING_PAUSE_MS) : undefined;
    return () => {
      clearTimeout(timer);
    };
  }, [subject, hasValues]);

  async function copy(): Promise<void> {
    let view = <p class="muted">Copied. Paste it as the alert's message in TradingView.</p>;
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      view = <p class="note warn">The browser would not copy. Select the message and copy it.</p>;
    }
    setCopied({ subject, view });
  }

  return (
    <div class="stack">
      <label class="field">
        Message: copy it, or paste one or several to check
        <textarea
          rows={10}
          spellcheck={false}
          value={text}
          onInput={(event) => {
            onEdit(event.currentTarget.value);
          }}
        />
      </label>
      <div class="actions">
        <button class="primary" onClick={() => void copy()}>
          Copy
        </button>
        <button onClick={() => void check()}>Check</button>
      </div>
      <div class="stack" aria-live="polite">
        {copied?.subject === subject && copied.view}
        {answer?.subject === subject && answer.view}
      </div>
    </div>
  );
}
