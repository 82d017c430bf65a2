import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { StrategiesReply } from '../../status/contract.ts';
import {
  ALERT_KINDS,
  buildMessage,
  captionOf,
  describeMatches,
  fieldsFor,
  kindsFor,
  type AlertField,
  type AlertKind,
  type AlertValues,
} from '../../status/alert-message.ts';
import { messageOf, type Api } from '../api.ts';
import { AlertCheck } from './alert-check.tsx';
import { Remarks } from './check-result.tsx';
import { Empty, Panel } from './parts.tsx';
import { Select } from './select.tsx';

const FIELDS: Record<AlertField, [label: string, example: string]> = {
  size: ['Size', '500 USDT'],
  limitPrice: ['Limit price', '{{close}}'],
  stopLoss: ['Stop loss', '2%'],
  takeProfit: ['Take profit', '4%'],
  leverage: ['Leverage', '3'],
};

export function AlertBuilder({ api }: { api: Api }): VNode {
  const [loaded, setLoaded] = useState<Partial<StrategiesReply> & { error?: string }>({});
  const [name, setName] = useState<string>();
  const [draft, setDraft] = useState<{ kind: AlertKind; values: AlertValues; pasted?: string }>({
    kind: 'strategy',
    values: {},
  });

  function load(): void {
    api.strategies().then(setLoaded, (error: unknown) => {
      setLoaded({ error: messageOf(error) });
    });
  }
  useEffect(load, [api]);

  const { strategies, error } = loaded;
  const { values, pasted } = draft;
  const strategy = strategies?.find((it) => it.name === name) ?? strategies?.[0];
  if (!strategies || !strategy) {
    return (
      <Panel title="Alert builder">
        <Empty>
          {error ?? (strategies ? 'Add a strategy to the config to build its alerts.' : 'Loading…')}
        </Empty>
        {error && (
          <button class="more" onClick={load}>
            Try again
          </button>
        )}
      </Panel>
    );
  }
  const kinds = kindsFor(strategy);
  const kind = kinds.includes(draft.kind) ? draft.kind : 'strategy';
  const fields = fieldsFor(kind, strategy);
  const matches = describeMatches(strategy);
  return (
    <Panel title="Alert builder">
      <div class="builder">
        <div class="stack">
          <div class="fields">
            <Select
              label="Strategy"
              value={strategy.name}
              options={strategies.map((it) => it.name)}
              onChange={setName}
            />
            <Select
              label="The alert should"
              value={kind}
              options={kinds}
              nameOf={(it) => ALERT_KINDS[it]}
              onChange={(chosen) => {
                setDraft({ kind: chosen, values });
              }}
            />
            {fields.map((field) => (
              <label key={field} class="field">
                {FIELDS[field][0]}
                <input
                  placeholder={`such as ${FIELDS[field][1]}`}
                  value={values[field] ?? ''}
                  onInput={(event) => {
                    setDraft({ kind, values: { ...values, [field]: event.currentTarget.value } });
                  }}
                />
              </label>
            ))}
          </div>
          <p class="muted">
            {captionOf(kind, strategy)}. An empty field is left to your config
            {(kind === 'buy' || kind === 'sell') &&
              strategy.size &&
              `, where the size is ${strategy.size}`}
            .
          </p>
          {matches && <p class="muted">{matches}.</p>}
          <Remarks remarks={strategy.remarks ?? []} />
          <div>
            <h3>Webhook URL</h3>
            <pre>{`${location.origin}/hooks/${strategy.name}/TOKEN`}</pre>
            <p class="muted">
              This page never sees TOKEN. <code>perpguard alert {strategy.name}</code> prints the
              whole URL.
            </p>
          </div>
        </div>
        <AlertCheck
          api={api}
          strategy={strategy.name}
          text={pasted ?? buildMessage(kind, values, strategy)}
          hasValues={pasted === undefined && fields.some((field) => values[field]?.trim())}
          onEdit={(text) => {
            setDraft({ kind, values, pasted: text });
          }}
        />
      </div>
    </Panel>
  );
}
