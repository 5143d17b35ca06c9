// Puts text into Markdown so that it stays text.

function longestBackticks(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}

export function codeBlock(text: string, language = ''): string {
  const fence = '`'.repeat(Math.max(3, longestBackticks(text) + 1));
  return `${fence}${language}\n${text.replace(/\n$/, '')}\n${fence}`;
}

export function codeSpan(text: string): string {
  const ticks = '`'.repeat(longestBackticks(text) + 1);
  const space = ticks.length > 1 ? ' ' : '';
  return `${ticks}${space}${text.replace(/\s*\n\s*/g, ' ')}${space}${ticks}`;
}

export const plain = (text: string): string => text.replace(/[\\`*_[\]<>|~&]/g, '\\$&').replace(/\s*\n\s*/g, ' ');
