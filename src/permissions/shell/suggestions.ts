// The rule that "for this session" and "always" offer for a command.
import { exactText } from '../patterns.ts';

/** A longer rule would not be read before it is approved, and would hardly match again. */
const MAX_LENGTH = 300;

const CHECKERS = 'tsc|eslint|vitest|jest|mocha|pytest|mypy|ruff check';
/** The starts of routine commands, whose further arguments only choose what is built, tested or staged. */
const ROUTINE = new RegExp(
  `^(${[
    '(npm|pnpm|yarn|bun) (test|run (test|build|lint|check|typecheck|format)[\\w:-]*)',
    `(npx |uv run |python3? -m )?(${CHECKERS})`,
    'cargo (build|check|clippy|fmt|test)',
    'go (build|test|vet)',
    'dotnet (build|test)',
    'git (add|commit)',
  ].join('|')})(?= |$)`,
);

/** A rule for exactly this text. None where it would be too long to review. */
export function exactRule(tool: string, source: string): string[] {
  return source.length > MAX_LENGTH || /\p{Cc}/u.test(source) ? [] : [`${tool}(${exactText(source)})`];
}

/** Only a routine command is widened to any arguments. */
export function ruleFor(tool: string, source: string): string[] {
  const start = ROUTINE.exec(source)?.[0];
  return start === undefined ? exactRule(tool, source) : [`${tool}(${start} *)`];
}
