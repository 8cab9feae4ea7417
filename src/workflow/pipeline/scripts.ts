// The shell commands of the jobs, which are the same on every CI system.

import { quoted } from '../../core/text/quote.js';
import type { FanOut } from './fan-out.js';

/** From the repository. No run takes anything in `.phpmatrix` for a part of the source. */
export const SHARDS = '.phpmatrix/shards';
export const MERGED = '.phpmatrix/merged';
/** All of the merged run that the next plan needs in order to balance its shards. */
export const DURATION_FILES = [`${MERGED}/run.json`, `${MERGED}/cells/*/results.jsonl`];

export type Command = Pick<FanOut, 'folder' | 'fileWords' | 'runWords'>;

/** Where `init` leaves a copy of the command, from the repository. */
export const OWN_COPIES = { github: '.github/phpmatrix.tgz', gitlab: '.gitlab/phpmatrix.tgz' };

/** Uses the runner's own phpmatrix if it has one, or else the variable's, or else the repository's. */
export const INSTALL = [
  'if ! command -v phpmatrix >/dev/null; then',
  '  tool=$(mktemp -d)',
  `  for copy in ${Object.values(OWN_COPIES).join(' ')}; do`,
  `    [ ! -f "$copy" ] || : "\${PHPMATRIX_PACKAGE:=$PWD/$copy}"`,
  '  done',
  '  export npm_config_allow_git=root npm_config_allow_remote=root',
  `  npm install --prefix "$tool" "\${PHPMATRIX_PACKAGE:?Set this variable to what npm installs phpmatrix from}"`,
  '  export PATH="$tool/node_modules/.bin:$PATH"',
  'fi',
].join('\n');

export const GITHUB_INSTALL = `${INSTALL}\ndirname "$(command -v phpmatrix)" >>"$GITHUB_PATH"`;

/** Needs the variables SHARD, SHARD_NUMBER, SHARD_ARCH and PINS. */
export function shardScript({ folder, fileWords, runWords }: Command): string[] {
  return [
    `out="$PWD/${SHARDS}/$SHARD_NUMBER"`,
    ...(folder === '.' ? [] : [`cd ${quoted(`./${folder}`)}`]),
    // The run itself tells which cells that costs.
    words('phpmatrix doctor --fix --yes', fileWords, '--arch "$SHARD_ARCH" || true'),
    words('phpmatrix run', runWords, '--shard "$SHARD" --pins "$PINS" --out "$out"'),
  ];
}

export const MERGE = `phpmatrix merge ${SHARDS}/* --out ${MERGED}`;

/** Writes the plan to stdout. It is balanced by the last merged run, if the CI system's cache has restored that. */
export function planScript(fileWords: string, format: string): string {
  const durations = `set --; [ ! -f ${MERGED}/run.json ] || set -- --durations ${MERGED};`;
  return words(durations, 'phpmatrix plan', fileWords, format, '"$@"');
}

function words(...parts: string[]): string {
  return parts.filter(Boolean).join(' ');
}
