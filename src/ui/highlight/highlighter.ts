import type { HLJSApi } from 'highlight.js';
import type { Style, Theme } from '../theme.ts';
import { grammarFor } from './grammars.ts';

/** Longer lines are data rather than code, and some grammars are very slow on them. */
const MAX_LINE_LENGTH = 500;
const MAX_CONTEXT_LINES = 8;
const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#x27;': "'" };

interface HighlightedLine {
  styled: string;
  /** What to pass with the next line: the lines of a comment or string that is still open. */
  context: readonly string[];
}

function styleOf(scope: string, theme: Theme): Style | undefined {
  if (/^(comment|doctag|meta)/.test(scope)) return theme.muted;
  if (/^(keyword|name|selector-tag)/.test(scope)) return theme.keyword;
  if (/^(string|regexp|addition)/.test(scope)) return theme.good;
  if (/^(number|literal|symbol|bullet)/.test(scope)) return theme.warn;
  if (/^(title|section|selector)/.test(scope)) return theme.link;
  if (/^(type|built_in|attr|variable)/.test(scope)) return theme.accent;
  return scope === 'deletion' ? theme.error : undefined;
}

/** Styles line number `wanted` of the highlighter's HTML, and tells whether it ends within a span. */
function styleLine(html: string, wanted: number, theme: Theme): { styled: string; isOpen: boolean } {
  const scopes: string[] = [];
  let [styled, line] = ['', 0];
  for (const [piece, scope] of html.matchAll(/<span class="(?:hljs-)?([^"]*)">|<\/span>|\n|[^<\n]+/g)) {
    if (scope !== undefined) scopes.push(scope);
    else if (piece === '</span>') scopes.pop();
    else if (piece === '\n' && line++ === wanted) break;
    else if (piece !== '\n' && line === wanted) {
      const text = piece.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity);
      styled += styleOf(scopes.at(-1) ?? '', theme)?.(text) ?? text;
    }
  }
  return { styled, isOpen: scopes.length > 0 };
}

/** Highlights code a line at a time. A `hint` is a fence's name or a file's path. */
export class Highlighter {
  private engine: HLJSApi | undefined;
  private readonly settled = new Set<string>();

  isReadyFor(hint: string): boolean {
    const grammar = grammarFor(hint);
    return !grammar || this.settled.has(grammar.name);
  }

  /** Never rejects: code whose grammar cannot be loaded stays plain. */
  async load(hint: string): Promise<void> {
    const grammar = grammarFor(hint);
    if (!grammar || this.settled.has(grammar.name)) return;
    try {
      const [core, definition] = await Promise.all([import('highlight.js/lib/core'), grammar.load()]);
      this.engine ??= core.default.newInstance();
      this.engine.registerLanguage(grammar.name, definition.default);
    } catch {
      // As when the program was upgraded while it ran.
    }
    this.settled.add(grammar.name);
  }

  line(text: string, hint: string, context: readonly string[], theme: Theme): HighlightedLine {
    const language = grammarFor(hint)?.name ?? '';
    if (!theme.hasStyles || text.length > MAX_LINE_LENGTH || !this.engine?.getLanguage(language)) {
      return { styled: text, context };
    }
    const lines = [...context, text];
    const { value } = this.engine.highlight(`${lines.join('\n')}\n`, { language, ignoreIllegals: true });
    const { styled, isOpen } = styleLine(value, context.length, theme);
    // The first line stays, since it holds what was opened.
    return { styled, context: isOpen ? lines.toSpliced(1, Math.max(0, lines.length - MAX_CONTEXT_LINES)) : [] };
  }
}
