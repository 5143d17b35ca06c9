// Makes a checkout ready to run: installs the build tools if they are missing, then builds.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mendGlobalInstall } from './mend-global-install.js';

const root = new URL('..', import.meta.url);
mendGlobalInstall(root, process.env);
if (!existsSync(new URL('node_modules/esbuild', root))) {
  // During `npm install -g <git URL>` npm's own settings say "global", and would send the tools elsewhere.
  execSync('npm ci --ignore-scripts --include=dev --no-global --location=project', { cwd: root, stdio: [0, 2, 2] });
}
await import('./build.js');
await import('./schema.js');
