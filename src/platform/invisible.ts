/** Controls, and what has no shape or looks like a space. Joiners within an emoji are part of its shape. */
const INVISIBLE =
  /(?![\n\t ])(?!(?<=\p{Emoji}\ufe0f?)\u200d\p{Extended_Pictographic}|(?<=\p{Emoji})\ufe0f)[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}]/gu;

/** For what the user must judge: nothing is dropped, and what would not show is spelt out, as in `<U+001B>`. */
export function spelledOut(text: string): string {
  const spell = (character: string) => `<U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}>`;
  return /^[ -~\n\t]*$/.test(text) ? text : text.replace(INVISIBLE, spell);
}
