import { onExit } from '../../platform/on-exit.ts';

/** Bracketed paste, and the two ways in which terminals tell Shift+Enter from Enter: kitty's and xterm's. */
const ENABLE = '\x1b[?2004h\x1b[>5u\x1b[>4;1m';
const DISABLE = '\x1b[>4m\x1b[<u\x1b[?2004l\x1b[?25h';

/** Puts the terminal into the modes that we need, and gives the function that undoes it. Exiting undoes it too. */
export function enterModes(input: NodeJS.ReadStream, output: NodeJS.WriteStream): () => void {
  function restore() {
    forget();
    output.write(DISABLE);
    if (input.isTTY) input.setRawMode(false);
  }
  const forget = onExit(restore);
  if (input.isTTY) input.setRawMode(true);
  output.write(ENABLE);
  return restore;
}
