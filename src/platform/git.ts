import { queryProgram, type QueryOptions } from './query-program.ts';

export const runGit = (args: string[], options: QueryOptions): Promise<string | undefined> =>
  queryProgram('git', args, options);

export const splitAtNul = (output: string): string[] => output.split('\0').filter(Boolean);
