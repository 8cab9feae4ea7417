import type { Command, Option } from 'commander';
import { DISTROS } from '../../distribution/debian.js';
import { readyMadeNames } from '../../matrix/definition/ready-made.js';
import { BUILD_MEANINGS } from '../../matrix/tables/builds.js';
import { EXTENSIONS } from '../../matrix/tables/extensions.js';
import { JOB_NAMES } from '../../matrix/tables/jobs.js';
import { MODE_MEANINGS } from '../../matrix/tables/modes.js';
import { PRESETS } from '../../matrix/tables/presets.js';
import { BUILT_IN_SERVICES } from '../../matrix/tables/services.js';
import { PLATFORMS } from '../../platform/platforms.js';
import { commaList } from '../options.js';

export interface Choice {
  readonly word: string;
  readonly meaning: string;
}

/** What can follow a flag. */
export interface Value {
  readonly choices: readonly Choice[];
  /** Several of them, with commas between. */
  readonly isList: boolean;
  readonly mayBePath: boolean;
  readonly isOptional: boolean;
}

export interface Flag {
  readonly names: readonly string[];
  readonly meaning: string;
  readonly value?: Value;
}

/** What a shell needs to know of one command. */
export interface Outline {
  /** The names that lead to it, as in `cache save`. The program itself has none. */
  readonly path: readonly string[];
  readonly flags: readonly Flag[];
  /** Its subcommands, or the choices of its argument. Without any it takes paths. */
  readonly words: readonly Choice[];
}

const bare = (words: readonly string[] = []): Choice[] => words.map((word) => ({ word, meaning: '' }));
const explained = (meanings: Readonly<Record<string, string>>): Choice[] =>
  Object.entries(meanings).map(([word, meaning]) => ({ word, meaning: meaning.replace(/`|\.( .*)?$/g, '') }));

function choicesOf({ long, argChoices }: Option): Choice[] {
  switch (long) {
    case '--arch':
      return PLATFORMS.map(({ arch, intSize, endian }) => ({
        word: arch,
        meaning: `${intSize * 8}-bit, ${endian}-endian`,
      }));
    case '--build':
      return explained(BUILD_MEANINGS);
    case '--mode':
      return explained(MODE_MEANINGS);
    case '--ext':
      return bare(Object.keys({ ...PRESETS, ...EXTENSIONS }));
    case '--service':
      return bare(Object.keys(BUILT_IN_SERVICES));
    case '--distro':
      return bare(Object.keys(DISTROS));
    case '--job':
      return bare(JOB_NAMES);
    case '--file':
      return bare(readyMadeNames());
    default:
      return bare(argChoices);
  }
}

function flagOf(option: Option): Flag {
  const { short, long, description, required, optional, flags, parseArg } = option;
  const value = {
    choices: choicesOf(option),
    isList: parseArg === commaList,
    mayBePath: /[<[](file|folders?|path|run|sources)[\]>]/.test(flags),
    isOptional: optional,
  };
  const names = [short, long].filter((name) => name !== undefined);
  return { names, meaning: description, value: required || optional ? value : undefined };
}

/** The command, and all those below it. */
export function outlinesOf(command: Command, path: readonly string[] = []): Outline[] {
  const help = command.createHelp();
  const own = {
    path,
    flags: [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)].map(flagOf),
    words: [
      ...command.commands.map((one) => ({ word: one.name(), meaning: one.description() })),
      ...bare(command.registeredArguments[0]?.argChoices),
    ],
  };
  return [own, ...command.commands.flatMap((one) => outlinesOf(one, [...path, one.name()]))];
}

/** A word for bash or zsh. fish reads it the same way, as long as it has no backslash. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}
