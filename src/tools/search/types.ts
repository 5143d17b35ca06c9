import type { Host } from '../../platform/host.ts';

/** The arguments of search_files. */
export interface SearchRequest {
  search_term: string;
  directory_path?: string;
  file_extensions?: string[];
  case_sensitive?: boolean;
}

export interface Query {
  pattern: string;
  isCaseSensitive: boolean;
  /** Absolute. */
  target: { path: string; isFolder: boolean };
  /** Whether the file at this absolute path is to be searched. */
  includes: (path: string) => boolean;
  host: Host;
  signal: AbortSignal;
}

export interface FileCount {
  path: string;
  /** Of matching lines. */
  count: number;
}

export interface Match {
  path: string;
  line: number;
  text: string;
  /** Where in `text` the match begins. It may lie past the end of a very long line's text. */
  column: number;
}

/** A search has two steps, so that the newest files can be chosen from all that match without holding every line. */
export interface Engine {
  countMatches(): AsyncIterable<FileCount>;
  findMatches(paths: string[], maxPerFile: number): AsyncIterable<Match>;
}
