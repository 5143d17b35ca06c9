// The names under which the model knows a server's tools: at most 64 letters, digits, `_` and `-`, as providers demand.
import { sha256 } from '../../platform/hash.ts';

const MAX_LENGTH = 64;
const MAX_SERVER_LENGTH = 32;

export interface ToolAddress {
  server: string;
  tool: string;
}

const clean = (text: string) => text.replace(/[^\w-]/gu, '_');

/** What the names of this server's tools start with. */
export const prefixOf = (server: string): string => `mcp_${clean(server).slice(0, MAX_SERVER_LENGTH)}`;

/**
 * Pairs each address with a distinct name: `mcp_<server>_<tool>` where that is allowed, else the nearest allowed one.
 * A name that is cut, or that clashes, ends in a hash of its address, so it is the same in every session.
 */
export function withNames<T extends ToolAddress>(addresses: readonly T[]): [string, T][] {
  const exactName = ({ server, tool }: T) => `mcp_${server}_${tool}`;
  const claims = new Map<string, T[]>();
  for (const address of addresses) {
    const name = clean(exactName(address));
    claims.set(name, [...(claims.get(name) ?? []), address]);
  }
  return addresses.map((address) => {
    const name = clean(exactName(address));
    const claimants = claims.get(name) ?? [];
    const owner = claimants.length === 1 ? address : claimants.find((claimant) => exactName(claimant) === name);
    return [owner === address && name.length <= MAX_LENGTH ? name : hashedName(address), address];
  });
}

function hashedName({ server, tool }: ToolAddress): string {
  const hash = sha256(JSON.stringify([server, tool])).slice(0, 8);
  return `${`${prefixOf(server)}_${clean(tool)}`.slice(0, MAX_LENGTH - hash.length - 1)}_${hash}`;
}
