// The names of keys, such as "enter" and "ctrl+left", from what terminals send: plain, xterm and kitty encodings.

export interface Key {
  /** Besides real keys: "text" and "paste", and "background" for the terminal's report of its colour. */
  name: string;
  /** Of those three. */
  text?: string;
}

const BY_CODE: Record<number, string> = {
  8: 'backspace',
  9: 'tab',
  13: 'enter',
  27: 'escape',
  127: 'backspace',
  57414: 'enter',
  57417: 'left',
  57418: 'right',
  57419: 'up',
  57420: 'down',
  57421: 'pageup',
  57422: 'pagedown',
  57423: 'home',
  57424: 'end',
  57426: 'delete',
};
const BY_LETTER: Record<string, string> = { A: 'up', B: 'down', C: 'right', D: 'left', H: 'home', F: 'end' };
const BY_NUMBER: Record<string, string> = {
  1: 'home',
  3: 'delete',
  4: 'end',
  5: 'pageup',
  6: 'pagedown',
  7: 'home',
  8: 'end',
};
const KEYPAD = { first: 57399, characters: '0123456789./*-+' };
const [SHIFT, ALT, CTRL, SUPER] = [1, 2, 4, 8];

function modified(name: string | undefined, modifiers: number): Key | undefined {
  if (name === undefined || modifiers & SUPER) return undefined;
  const prefix = (bit: number, word: string) => (modifiers & bit ? word : '');
  return { name: prefix(CTRL, 'ctrl+') + prefix(ALT, 'alt+') + prefix(SHIFT, 'shift+') + name };
}

function keyOfCode(code: number, modifiers: number): Key | undefined {
  if (code in BY_CODE) return modified(BY_CODE[code], modifiers);
  const isCharacter = code >= 32 && (code < 0x7f || (code >= 0xa0 && code < 0xd800));
  const character = isCharacter ? String.fromCharCode(code) : KEYPAD.characters[code - KEYPAD.first];
  if (character === undefined || modifiers & (CTRL | ALT | SUPER)) return modified(character, modifiers);
  return { name: 'text', text: character };
}

/** A control character, or any character that followed ESC. */
export function keyOfCharacter(character: string, withAlt: boolean): Key | undefined {
  const code = character.charCodeAt(0);
  const alt = withAlt ? ALT : 0;
  if (code in BY_CODE || code >= 32) return keyOfCode(code, alt);
  return modified(String.fromCharCode(code + 64).toLowerCase(), CTRL | alt);
}

/** The sequence `ESC [ parameters final`, or `ESC O final`. Undefined where it is no key that we know. */
export function keyOfSequence(parameters: string, final: string): Key | undefined {
  const [first = '', second = '', third = ''] = parameters.split(';');
  const modifiers = (parseInt(second) || 1) - 1;
  if (final === 'Z') return { name: 'shift+tab' };
  if (final === 'M' && !parameters) return { name: 'enter' };
  if (final === '~')
    return first === '27' ? keyOfCode(Number(third), modifiers) : modified(BY_NUMBER[first], modifiers);
  if (final !== 'u') return modified(BY_LETTER[final], modifiers);
  // On a layout without Latin letters, Ctrl+C is known by where the key lies.
  const [code = 0, , position] = first.split(':').map(Number);
  return keyOfCode(code > 127 && position && modifiers & (CTRL | ALT) ? position : code, modifiers);
}
