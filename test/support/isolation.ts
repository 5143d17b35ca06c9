/** What a system needs in order to start programs. No other variable of the developer's reaches a test. */
const NEEDED = /^(PATH|PATHEXT|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|PROGRAMFILES|TEMP|TMP|WINE\w+)$/i;

/** An environment in which everything that a program stores, on any system, goes below `home`. */
export function isolatedEnv(home) {
  const needed = Object.entries(process.env).filter(([name]) => NEEDED.test(name));
  const windows = { USERPROFILE: home, APPDATA: `${home}\\AppData\\Roaming`, LOCALAPPDATA: `${home}\\AppData\\Local` };
  return {
    ...Object.fromEntries(needed.map(([name, value]) => [name.toUpperCase(), value])),
    ...(process.platform === 'win32' && windows),
    ...(process.env.WINEPREFIX && { NODE_OPTIONS: process.env.NODE_OPTIONS }),
    HOME: home,
    BROWSER: 'no-such-browser',
    LANG: 'C.UTF-8',
    PROTOAGENT_DETECT_LOCAL: '0',
  };
}
