import { Highlighter } from '../../src/ui/highlight/highlighter.ts';
import { KeyDecoder } from '../../src/ui/terminal/key-decoder.ts';
import { createTheme } from '../../src/ui/theme.ts';

export const SEEDED = { seed: 7, numRuns: 200 };

/** Unstyled unless `level` says otherwise. */
export const canvasOf = (width = 60, { level = 0, isExpanded = false, height = 23 } = {}) => ({
  theme: createTheme(level, false),
  highlighter: new Highlighter(),
  width,
  height,
  isExpanded,
});

/** The keys of `reads` that follow each other at once, and then silence. */
export function keysOf(...reads) {
  const decoder = new KeyDecoder();
  return [...reads.flatMap((read) => decoder.push(read)), ...decoder.flush()];
}
