declare module 'cross-spawn/lib/parse.js' {
  import type { SpawnOptions } from 'node:child_process';

  export default function parse(
    command: string,
    args: string[],
    options: SpawnOptions,
  ): { command: string; args: string[]; options: SpawnOptions };
}

declare module 'cross-spawn/lib/util/readShebang.js' {
  /** The name of the program that a script's first line asks for. */
  export default function readShebang(path: string): string | null;
}
