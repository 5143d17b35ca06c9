// A callout: a coloured bar down the left, and no box around it.
import { Box } from 'ink';
import type { ReactNode } from 'react';
import type { Style } from '../theme.ts';

export const BAR_WIDTH = 2;
const BAR = '│';
const NO_EDGES = { topLeft: '', top: '', topRight: '', right: '', bottomRight: '', bottom: '', bottomLeft: '' };

/** For rows that are printed for good, and so never pass through Ink. */
export function leftBar(rows: readonly string[], colour: Style): string[] {
  const bar = colour(BAR);
  return rows.map((row) => (row ? `${bar} ${row}` : bar));
}

export function LeftBar({ colour, children }: { colour: Style; children: ReactNode }) {
  return (
    <Box
      flexDirection="column"
      paddingLeft={1}
      borderStyle={{ ...NO_EDGES, left: colour(BAR) }}
      borderTop={false}
      borderRight={false}
      borderBottom={false}
    >
      {children}
    </Box>
  );
}
