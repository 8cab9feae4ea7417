import { type Choice, type Flag, type Outline, quoted } from './outline.js';

function optionsOf({ names, meaning, value }: Flag): string {
  const named = names.map((name) => (name.startsWith('--') ? `-l ${name.slice(2)}` : `-s ${name.slice(1)}`));
  const words = [...named, '-d', quoted(meaning)];
  if (value && !value.isOptional) words.push(value.mayBePath ? '-r -F' : '-x');
  if (value?.choices[0]) words.push('-a', offer(value.choices));
  return words.join(' ');
}

function offer(choices: readonly Choice[]): string {
  return quoted(`(__phpmatrix_offer ${choices.flatMap(({ word, meaning }) => [word, quoted(meaning)]).join(' ')})`);
}

export function fishScript(outlines: readonly Outline[]): string {
  const key = (path: readonly string[]): string => path.map((name) => `/${name}`).join('');
  const rules = outlines.flatMap(({ path, flags, words }) => {
    const start = `complete -c phpmatrix -n ${quoted(`__phpmatrix_in "${key(path)}"`)}`;
    return [...flags.map(optionsOf), ...(words[0] ? [`-f -a ${offer(words)}`] : [])].map((rest) => `${start} ${rest}`);
  });
  return `function __phpmatrix_in
  set -l command ''
  for word in (commandline -opc)[2..]
    contains -- $command/$word ${outlines.map(({ path }) => key(path)).join(' ')}; and set command $command/$word
  end
  test "$command" = "$argv[1]"
end
# Takes words and their meanings, and puts the earlier items of a list before each.
function __phpmatrix_offer
  set -l earlier (commandline -ct | string replace -r -- '^--[a-z-]+=' '' | string replace -r -- '[^,]*$' '')
  while set -q argv[1]
    printf '%s%s\\t%s\\n' "$earlier" $argv[1] $argv[2]
    set -e argv[1..2]
  end
end
${rules.join('\n')}
`;
}
