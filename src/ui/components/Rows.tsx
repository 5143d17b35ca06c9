import { Text } from 'ink';

/** Rows that are already styled and fit the width. One Ink node holds them all, which keeps a frame cheap. */
export function Rows({ rows }: { rows: readonly string[] }) {
  return rows.length > 0 && <Text>{rows.map((row) => row || ' ').join('\n')}</Text>;
}
