import { until } from './world.ts';

const NOTES_ADDRESS = `const { renameSync, writeFileSync } = require('node:fs');
writeFileSync(__filename + '.tmp', process.argv[2]);
renameSync(__filename + '.tmp', __filename + '.opened');`;

/** Gives the world a browser that only notes the address. */
export function standInBrowser(world) {
  const note = '../browser.cjs.opened';
  world.write('../browser.cjs', NOTES_ADDRESS);
  world.env.BROWSER = `"${process.execPath}" "${world.path('../browser.cjs')}"`;
  return {
    wasOpened: () => world.exists(note),
    address: () => until('the browser', () => world.exists(note) && world.read(note)),
  };
}
