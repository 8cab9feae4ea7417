import type { Command } from 'commander';
import { EXIT } from '../../core/error.js';
import { bashScript } from '../completion/bash.js';
import { fishScript } from '../completion/fish.js';
import { outlinesOf } from '../completion/outline.js';
import { zshScript } from '../completion/zsh.js';
import type { Io } from '../io.js';

const SCRIPTS = { bash: bashScript, zsh: zshScript, fish: fishScript };

export function completion(shell: keyof typeof SCRIPTS, program: Command, { stdout }: Io): number {
  stdout.write(SCRIPTS[shell](outlinesOf(program)));
  return EXIT.passed;
}
