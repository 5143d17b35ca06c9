// What a path means on each system: drives, Git Bash's form, letter case, decomposed letters and names that are no files.

type Platform = NodeJS.Platform;

const GIT_BASH_DRIVE = /^\/(?:cygdrive\/)?([a-z])(?:\/|$)/i;
const LONG_FORM = /^[\\/]{2}\?[\\/](?:UNC[\\/](?=.)|(?=[a-z]:))/i;
const BACKSLASH_BUT_ESCAPES = /\\(?![[\]{})]|\([^\\/]*\\\))/g;
const DEVICE = /^(con|prn|aux|nul|com[1-9¹²³]|lpt[1-9¹²³]|conin\$|conout\$) *(\.|$)/i;

/** A path as the system takes it. On Windows `/c/a`, `c:/a` and `\\?\C:\a` all begin with `C:`. */
export function nativePath(typed: string, platform: Platform = process.platform): string {
  if (platform !== 'win32') return typed;
  return typed
    .replace(LONG_FORM, (prefix) => (/UNC/i.test(prefix) ? '\\\\' : ''))
    .replace(GIT_BASH_DRIVE, '$1:/')
    .replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

/**
 * A glob with the forward slashes that matchers want. On Windows a backslash parts folders, except that among forward
 * slashes it may escape a bracket, as in `app/\[id].ts` and `app/\(auth\)/*`.
 */
export function nativeGlob(typed: string, platform: Platform = process.platform): string {
  if (platform !== 'win32') return typed;
  return nativePath(typed, platform).replace(typed.includes('/') ? BACKSLASH_BUT_ESCAPES : /\\/g, '/');
}

/**
 * The same text for all spellings that this system usually takes for one name. Compare these to forbid, and exact real
 * paths to allow: a volume may tell the spellings apart, and then this errs on the safe side.
 */
export const foldPath = (path: string, platform: Platform = process.platform): string =>
  platform === 'darwin' || platform === 'win32' ? path.normalize('NFC').toLowerCase() : path;

/** Why no ordinary file can have this absolute path, if none can. Node would make one that nothing else can open. */
export function faultInPath(path: string, platform: Platform = process.platform): string | undefined {
  if (platform !== 'win32') return undefined;
  if (/^[\\/]{2}[.?][\\/]/.test(path)) return 'On Windows this names a device, not a file.';
  for (const name of path.replace(/^[a-z]:/i, '').split(/[\\/]/)) {
    if (DEVICE.test(name)) return `On Windows "${name}" names a device, not a file.`;
    if (/[<>:"|?*]|[. ]$/.test(name)) return `On Windows a name cannot hold any of <>:"|?* or end in a dot or a space.`;
  }
  return undefined;
}
