const MAX_QUOTED_LENGTH = 200;
/** A word longer than this is data rather than a secret, and is cut like any text. */
const MAX_WORD_LENGTH = 4096;

/** The start of a text, ending between words. Masks recognise only a whole secret, so a cut must not leave part of one. */
export function leadingWords(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  const end = Math.max(0, ...[' ', '\n', '"'].map((boundary) => text.lastIndexOf(boundary, maxLength)));
  return text.slice(0, maxLength - end > MAX_WORD_LENGTH ? maxLength : end);
}

export function excerpt(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${leadingWords(text, maxLength)}…`;
}

/** Someone's text, made short and safe for one line of a message. */
export function quote(text: string): string {
  return JSON.stringify(excerpt(text, MAX_QUOTED_LENGTH));
}
