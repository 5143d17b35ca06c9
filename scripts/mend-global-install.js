// `npm install -g <git URL>` prepares its clone with a second npm, which inherits -g by mistake. That one moves aside
// the folder that the first is installing into, and leaves a link to the clone, which is soon deleted. This undoes it.
import { existsSync, lstatSync, readdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

export function mendGlobalInstall(root, env) {
  if (!env._PACOTE_NO_PREPARE_ || env.npm_config_global !== 'true') return;
  const modules = join(env.npm_config_global_prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const installed = join(modules, env.npm_package_name);
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink()) return;
  const aside = readdirSync(modules).find((name) => name.startsWith(`.${env.npm_package_name}-`));
  if (!aside || realpathSync(installed) !== realpathSync(root)) return;
  rmSync(installed);
  renameSync(join(modules, aside), installed);
}
