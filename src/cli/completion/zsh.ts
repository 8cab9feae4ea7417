import { type Choice, type Flag, type Outline, quoted, type Value } from './outline.js';

const escaped = (text: string): string => text.replace(/[[\]:\\]/g, '\\$&');
const described = ({ word, meaning }: Choice): string => quoted(meaning ? `${word}[${escaped(meaning)}]` : word);

function actionOf({ choices, isList, mayBePath }: Value): string {
  if (choices.length === 0) return mayBePath ? '_files' : ' ';
  if (mayBePath) return `{compadd ${choices.map(({ word }) => word).join(' ')}; _files}`;
  return `_values ${isList ? '-s , ' : ''}value ${choices.map(described).join(' ')}`;
}

function specsOf({ names, meaning, value }: Flag): string[] {
  const argument = value ? `${value.isOptional ? '::' : ':'}value:${actionOf(value)}` : '';
  const joint = (name: string): string => (!value ? '' : name.startsWith('--') ? '=' : '+');
  return names.map((name) => `${value?.isList ? '*' : ''}${name}${joint(name)}[${escaped(meaning)}]${argument}`);
}

/** Works as a file in the fpath, and when it is sourced. */
export function zshScript(outlines: readonly Outline[]): string {
  const nameOf = (path: readonly string[]): string => ['_phpmatrix', ...path].join('_');
  const functions = outlines.map(({ path, flags, words }) => {
    const next = `${nameOf(path)}_$words[1]`;
    const rest =
      words.length === 0
        ? ['*:path:_files']
        : [`1:word:_values word ${words.map(described).join(' ')}`, `*::rest:{(( $+functions[${next}] )) && ${next}}`];
    const specs = [...flags.flatMap(specsOf), ...rest].map(quoted);
    return `${nameOf(path)}() {\n  _arguments -S ${words.length > 0 ? "-A '-*' " : ''}\\\n    ${specs.join(' \\\n    ')}\n}`;
  });
  return `#compdef phpmatrix
${functions.join('\n')}
if [[ $funcstack[1] == _phpmatrix ]]; then _phpmatrix "$@"; else compdef _phpmatrix phpmatrix; fi
`;
}
