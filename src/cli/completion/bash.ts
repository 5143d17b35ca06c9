import { descents, places, quoted, valueFlags, type Level } from './levels.ts';

/** It keeps to what bash 3.2, which macOS ships, can do. */
export function bashScript(levels: readonly Level[]): string {
  const cases = places(levels).map(({ patterns, values: { words, isPath } }) => {
    const list = quoted(words.map(({ text }) => text).join(' '));
    return `    ${patterns.join('|')}) words=${list}${isPath ? ' paths=1' : ''} ;;`;
  });
  return `_protoagent() {
  local typed=\${COMP_WORDS[COMP_CWORD]} at=protoagent state= words= paths= word
  # From version 4 on, bash splits --mode=ask into three words.
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ $state ]]; then [[ $word == = ]] || state=; continue; fi
    case "$at $word" in
      ${descents(levels).join('|')}) at="$at $word" ;;
      ${valueFlags(levels).join('|')}) state=$word ;;
    esac
  done
  [[ $typed == = ]] && typed=
  [[ $typed == --*=* ]] && state=\${typed%%=*} typed=\${typed#*=}
  [[ ! $state && $typed == -* ]] && state=-
  case "$at $state" in
${cases.join('\n')}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$typed"))
  if [[ $paths ]]; then
    compopt -o filenames 2>/dev/null
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$typed")
  fi
}
complete -F _protoagent protoagent
`;
}
