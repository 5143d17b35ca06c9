/** Runs `cleanUp`, which must be synchronous, when the process exits. The function returned calls that off. */
export function onExit(cleanUp: () => void): () => void {
  // Any number may be waiting, so each brings its own room: Node would print a leak warning at the eleventh.
  process.setMaxListeners(process.getMaxListeners() + 1);
  process.on('exit', cleanUp);
  return () => {
    if (!process.listeners('exit').includes(cleanUp)) return;
    process.off('exit', cleanUp);
    process.setMaxListeners(process.getMaxListeners() - 1);
  };
}
