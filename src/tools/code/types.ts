/** Offsets are into a file's plain text, and lines count from 1. */
export interface Extent {
  /** Where its lead begins, or else its code. */
  start: number;
  /** The comments and decorators before its code. */
  lead: { text: string; isComment: boolean }[];
  codeStart: number;
  end: number;
  firstLine: number;
  lastLine: number;
}

/** A named part of a file. */
export interface Definition extends Extent {
  /** With its owners: `Cart.total`. */
  name: string;
  /** The type of its node in the grammar. A heading has none. */
  kind?: string;
  /** How many definitions it lies within. */
  depth: number;
  /** Its first words, without its body. */
  signature: string;
  /** The line that has its name. */
  line: number;
  /** A prototype, or a block that adds to a type. */
  isSecondary?: boolean;
  /** Why it cannot be replaced whole: a syntax error may have misled the parser, or it shares a statement. */
  doubt?: 'damaged' | 'shared';
}

export interface SyntaxProblem {
  line: number;
  /** Where the parser can say only that the fault lies in a stretch of lines. */
  lastLine: number;
  message: string;
}
