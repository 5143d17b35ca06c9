import { parse } from 'yaml';

/** Every value is read as text, so that a name such as 404 stays a name. */
export const parseYaml = (text: string): unknown => parse(text, { schema: 'failsafe', logLevel: 'error' });
