import { queryProgram } from '../../../platform/query-program.ts';
import type { Surroundings } from './types.ts';

/** Runs a harmless command to learn what another would do. Gives its output where it exits with one of `codes`. */
export const probe = (
  [name = '', ...args]: string[],
  { host, folder }: Surroundings,
  codes = [0],
): Promise<string | undefined> => queryProgram(name, args, { host, cwd: folder, codes });
