import { type Choice, type Outline, quoted } from './outline.js';

const wordsOf = (choices: readonly Choice[]): string => quoted(choices.map(({ word }) => word).join(' '));

/** Works in the bash 3.2 of macOS too, and without the bash-completion package. */
export function bashScript(outlines: readonly Outline[]): string {
  const key = ({ path }: Outline): string => path.map((name) => `/${name}`).join('');
  const values = outlines.flatMap((outline) =>
    outline.flags.flatMap(({ names, value }) => {
      if (!value) return [];
      const pattern = names.map((name) => quoted(`${key(outline)} ${name} value`)).join('|');
      return `    ${pattern}) words=${wordsOf(value.choices)} paths=${value.mayBePath} ;;`;
    }),
  );
  const others = outlines.flatMap((outline) => [
    `    ${quoted(`${key(outline)} `)}*' flag') words=${quoted(outline.flags.flatMap(({ names }) => names).join(' '))} ;;`,
    `    ${quoted(`${key(outline)} `)}*) words=${wordsOf(outline.words)} paths=${outline.words.length === 0} ;;`,
  ]);
  return `_phpmatrix() {
  local typed=\${COMP_WORDS[COMP_CWORD]} before=\${COMP_WORDS[COMP_CWORD-1]} kind=value command='' word words='' paths=false
  # bash splits --flag=value into three words.
  [[ $typed == = ]] && typed=''
  [[ $before == = ]] && before=\${COMP_WORDS[COMP_CWORD-2]}
  [[ $typed == -* ]] && kind=flag
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $command/$word in ${outlines.slice(1).map(key).join('|')}) command=$command/$word ;; esac
  done
  case "$command $before $kind" in
${[...values, ...others].join('\n')}
  esac
  COMPREPLY=($(compgen -P "\${typed%"\${typed##*,}"}" -W "$words" -- "\${typed##*,}"))
  if $paths; then
    compopt -o filenames 2>/dev/null
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$typed")
  fi
}
complete -F _phpmatrix phpmatrix
`;
}
