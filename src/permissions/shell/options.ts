// Reads a program's arguments against the options that are known to be harmless.

export interface Arguments {
  /** The options in order, each with its value if it has one: ["-n", "5"], ["--quiet"]. */
  given: ([name: string] | [name: string, value: string])[];
  operands: string[];
  /** The values of options that follow an operand, which BSD programs take for operands too. */
  strays: string[];
}

/**
 * `allowed` lists short options as getopt does and long ones by name, where a colon marks one that takes a value:
 * "qvn: --quiet --lines:". Gives undefined if `args` hold any other.
 */
export function readArguments(args: readonly string[], allowed: string): Arguments | undefined {
  const entries = allowed.split(/\s+/);
  const letters = entries.filter((entry) => !entry.startsWith('--')).join('');
  const result: Arguments = { given: [], operands: [], strays: [] };
  const rest = args.toReversed();

  function record(name: string, value?: string): void {
    result.given.push(value === undefined ? [name] : [name, value]);
    if (value !== undefined && result.operands.length > 0) result.strays.push(value);
  }

  function readLong(arg: string): boolean {
    const [, name = '', attached] = /^([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    const takesValue = entries.includes(`${name}:`);
    record(name, attached ?? (takesValue ? rest.pop() : undefined));
    return takesValue || entries.includes(name);
  }

  function readShort(arg: string): boolean {
    for (let index = 1; index < arg.length; index++) {
      const letter = arg.charAt(index);
      if (letter === ':' || !letters.includes(letter)) return false;
      const takesValue = letters.includes(`${letter}:`);
      record(`-${letter}`, takesValue ? arg.slice(index + 1) || rest.pop() : undefined);
      if (takesValue) break;
    }
    return true;
  }

  for (let arg; (arg = rest.pop()) !== undefined;) {
    if (arg === '--') result.operands.push(...rest.splice(0).reverse());
    else if (!/^-./s.test(arg)) result.operands.push(arg);
    else if (!(arg.startsWith('--') ? readLong(arg) : readShort(arg))) return undefined;
  }
  return result;
}

export const valuesOf = ({ given }: Arguments, ...names: string[]): string[] =>
  given.flatMap(([name, value]) => (names.includes(name) && value !== undefined ? value : []));

export const hasOption = ({ given }: Arguments, ...names: string[]): boolean =>
  given.some(([name]) => names.includes(name));
