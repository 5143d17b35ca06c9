import { Box } from 'ink';
import { truncate } from '../text/wrap.ts';
import { ConfigDialog, type ConfigDialogProps } from './ConfigDialog.tsx';
import { Rows } from './Rows.tsx';

/** A question that must be settled before there is an agent: trust, the first model, a session in use. */
export function InlineSetup({ canvas, ...question }: ConfigDialogProps) {
  return (
    <Box flexDirection="column">
      <Rows rows={[canvas.theme.muted(truncate('Before we start', canvas.width))]} />
      <ConfigDialog {...question} canvas={{ ...canvas, height: canvas.height - 1 }} />
    </Box>
  );
}
