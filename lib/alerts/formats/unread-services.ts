// Services whose messages are not read, known well enough to tell their users what to do.

const hasKey = (text: string, key: string): boolean => text.includes(`"${key}"`);
const isJson = (text: string): boolean => /^[{[]/.test(text);

/** Each is given the text in lower case. */
const SERVICES: Readonly<Record<string, (text: string) => boolean>> = {
  WunderTrading: (text) =>
    /(enter|exit)-(long|short|all)_/.test(text) || hasKey(text, 'amountpertrade'),
  Alertatron: (text) => !isJson(text) && /\w ?\([^()]{1,64}\)\s{0,8}\{/.test(text),
  PineConnector: (text) => /^\w{1,64}, ?(buy|sell|close|cancel|newsltp)\w{0,32}, ?\w/.test(text),
  Autoview: (text) => !isJson(text) && new Set(text.match(/\b[abceqst]=(?=\S)/g)).size > 1,
  Finandy: (text) =>
    ['name', 'secret', 'symbol', 'side'].every((key) => hasKey(text, key)) &&
    !hasKey(text, 'action'),
};

/** It never quotes the text, in which these services keep their credentials. */
export function unreadServiceFault(text: string): string | undefined {
  const lower = text.toLowerCase();
  const [name] = Object.entries(SERVICES).find(([, isIts]) => isIts(lower)) ?? [];
  if (name === undefined) return undefined;
  return (
    `This looks like a message for ${name}, which is not read. Match its text with the ` +
    `strategy's "messages", or use the template that "perpguard alert" prints`
  );
}
