// Works on the raw text, so that a sender is known, and its token hidden, even if the rest is broken.
import { plainSpaces } from '../domain/text.ts';
import { ANY_LITERAL, decodeLiteral } from './json.ts';

const REMOVED = '[removed]';

/** Spaces in a key count for nothing, wherever they stand. */
const spaced = (word: string): string => word.replace(/\B/g, String.raw`\s*`);
const NAME = `(?:(?:${spaced('signal')}\\s*)?${spaced('token')}|${spaced('secret')})`;
/** Other services' credentials, which are never taken for the strategy's token. */
const OTHER_NAME = `(?:email[_ ]?token|passphrase|pointer)`;
const QUOTE = '["“”„]';
const ANY_QUOTE = `"“”„'‘’‚`;
const BARE = String.raw`[^\s${ANY_QUOTE}\\,;{}&|]`;

interface Form {
  /** Captures what leads up to the token, then the token. */
  readonly pattern: RegExp;
  readonly blank: string;
}

function form(lead: string, token: string, blank = REMOVED): Form {
  return { pattern: new RegExp(`(${lead})(${token})`, 'gi'), blank };
}

/** The surest first. No match runs past its own value, so no other field is ever lost. */
function formsOf(name: string): Form[] {
  const jsonKey = String.raw`${QUOTE}\s*${name}\s*${QUOTE}\s*:\s*`;
  return [
    form(jsonKey + QUOTE, String.raw`(?:[^"“”„\\]|\\[^])*`),
    form(jsonKey, `${BARE}+`, `"${REMOVED}"`),
    form(String.raw`${name}\s*=(?:[ \t]|\\t)*(?:\\?[${ANY_QUOTE}] *)?`, `(?![:\\]])${BARE}+`),
    // JSON that is broken at this very field, or wrapped in a string. The length spares prose.
    form(
      String.raw`${name}(?:[ \t:]|\\?[${ANY_QUOTE}])+`,
      `(?:(?![:=])${BARE}){16,}={0,2}(?!${BARE})`,
    ),
  ];
}

const FORMS = formsOf(NAME);
const REMOVED_FORMS = formsOf(`(?:${NAME}|${OTHER_NAME})`);

/** The value of the first `token`, `secret` or `signalToken` field, in JSON or in pairs. */
export function findToken(body: string): string | undefined {
  const text = plainText(body);
  for (const { pattern } of FORMS) {
    const [match] = text.matchAll(pattern);
    const token = match?.[2];
    if (token !== undefined) return (decodeLiteral(`"${token}"`) ?? token).trim();
  }
  return undefined;
}

/** Blanks every token field, whatever it holds, and each of `tokens` wherever else it stands. */
export function removeTokens(body: string, tokens: readonly string[]): string {
  // A pasted webhook URL holds its token percent-encoded.
  const known = tokens.flatMap((token) => [token, encodeURIComponent(token)]);
  const blankKnown = (part: string): string =>
    known.reduce((rest, token) => rest.replaceAll(token, REMOVED), part);
  const withoutKnown = blankKnown(plainText(body)).replace(ANY_LITERAL, (literal) => {
    const decoded = literal.includes('\\') ? decodeLiteral(literal) : undefined;
    if (decoded === undefined || blankKnown(decoded) === decoded) return literal;
    return JSON.stringify(blankKnown(decoded));
  });
  return REMOVED_FORMS.reduce(
    (text, { pattern, blank }) => text.replace(pattern, `$1${blank}`),
    withoutKnown,
  );
}

/** Some encoders escape characters that need none, such as `/` and `=`, which would hide a token. */
function plainText(body: string): string {
  return plainSpaces(
    body.replace(/\\(?:u[\da-fA-F]{4}|[\\/])/g, (escape) => {
      const character = decodeLiteral(`"${escape}"`) ?? escape;
      return /^[\w/+=\p{Zs}\p{Cf}-]$/u.test(character) ? character : escape;
    }),
  );
}
