// The system's clipboard, which is reached through whichever of its programs is installed.
import { spawn } from 'node:child_process';
import type { Env } from '../../platform/environment.ts';
import { queryProgram } from '../../platform/query-program.ts';
import type { Host } from '../../platform/host.ts';
import { findProgram } from '../../platform/programs.ts';

const TIMEOUT_MS = 5000;
const MAX_BYTES = 100 * 1024 * 1024;

type Command = [program: string, ...args: string[]];

const powerShell = (script: string): Command => [
  'powershell.exe',
  '-NoProfile',
  '-NonInteractive',
  '-STA',
  '-Command',
  script,
];

const WRITERS: Command[] = [
  ['pbcopy'],
  ['wl-copy'],
  ['xclip', '-selection', 'clipboard'],
  ['xsel', '--clipboard', '--input'],
  powerShell('[Console]::InputEncoding = [Text.Encoding]::UTF8; Set-Clipboard ([Console]::In.ReadToEnd())'),
];

const WINDOWS_IMAGE = `Add-Type -AssemblyName System.Windows.Forms, System.Drawing;
  $bytes = New-Object IO.MemoryStream;
  [Windows.Forms.Clipboard]::GetImage().Save($bytes, [Drawing.Imaging.ImageFormat]::Png);
  [Convert]::ToBase64String($bytes.ToArray())`.replace(/\s+/g, ' ');

const IMAGE_READERS: { command: Command; decode?: (printed: string) => Buffer }[] = [
  {
    command: ['osascript', '-e', 'the clipboard as «class PNGf»'],
    decode: (printed) => Buffer.from(/PNGf(\w*)/.exec(printed)?.[1] ?? '', 'hex'),
  },
  { command: ['wl-paste', '--no-newline', '--type', 'image/png'] },
  { command: ['xclip', '-selection', 'clipboard', '-t', 'image/png', '-o'] },
  { command: powerShell(WINDOWS_IMAGE), decode: (printed) => Buffer.from(printed, 'base64') },
];

export const isRemote = (env: Env): boolean => Boolean(env.SSH_CONNECTION || env.SSH_TTY);

/** Tells whether the program took `text`. Its output is not waited for, since some stay behind to serve the clipboard. */
function feed([name, ...args]: Command, text: string, host: Host): Promise<boolean> {
  const { env } = host;
  const program = findProgram(name, host);
  if (!program) return Promise.resolve(false);
  return new Promise((resolve) => {
    // pbcopy takes its encoding from the locale.
    const settings = { env: name === 'pbcopy' ? { ...env, LC_ALL: 'en_US.UTF-8' } : env, timeout: TIMEOUT_MS };
    const child = spawn(program, args, { ...settings, stdio: ['pipe', 'ignore', 'ignore'], windowsHide: true });
    child.on('error', () => resolve(false)).on('exit', (code) => resolve(code === 0));
    child.stdin.on('error', () => {}).end(text);
  });
}

/** Tells whether `text` is known to be on the user's clipboard. Over SSH, this machine's is not theirs. */
export async function writeClipboard(text: string, host: Host): Promise<boolean> {
  const { env } = host;
  // By default, tmux passes on a request to copy only if it is its own.
  if (env.TMUX) await feed(['tmux', 'load-buffer', '-w', '-'], text, host);
  for (const command of isRemote(env) ? [] : WRITERS) if (await feed(command, text, host)) return true;
  return false;
}

/** What each installed program finds when asked for an image. Empty where it finds nothing. */
export async function* clipboardImages(host: Host): AsyncGenerator<Buffer> {
  for (const { command, decode } of IMAGE_READERS) {
    const [name, ...args] = command;
    if (!findProgram(name, host)) continue;
    const printed = (await queryProgram(name, args, { host, encoding: 'latin1', maxBytes: MAX_BYTES })) ?? '';
    yield decode ? decode(printed) : Buffer.from(printed, 'latin1');
  }
}
