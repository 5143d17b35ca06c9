// The skills extension: a server lists each skill with the size and digest of its files, and we hold it to them.
import type { Client, ReadResourceResult, RequestOptions } from '@modelcontextprotocol/client';
import { SkillsClient, type Skill } from '@modelcontextprotocol/client/ext/skills';
import { parse } from 'yaml';
import { isObject } from '../../platform/json.ts';

function parseFrontmatter(yaml: string) {
  const fields: unknown = parse(yaml, { logLevel: 'error' });
  return isObject(fields) ? fields : {};
}

const skillsOf = (client: Client) => new SkillsClient(client, { skipInvalid: true, parseFrontmatter });

export const listSkills = async (client: Client, options: RequestOptions): Promise<Skill[]> =>
  (await skillsOf(client).list({}, options)).skills;

/** Throws where the file is not the one that was listed. */
export async function readSkillFile(
  client: Client,
  skill: Skill,
  uri: string,
  options: RequestOptions,
): Promise<ReadResourceResult> {
  const { text, bytes, mimeType } = await skillsOf(client).read(skill, uri, options);
  return {
    contents: [{ uri, mimeType, ...(text === undefined ? { blob: Buffer.from(bytes).toString('base64') } : { text }) }],
  };
}
