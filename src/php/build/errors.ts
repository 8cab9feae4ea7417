import { BUILD_DIR } from '../../engine/layout.js';

const ERROR =
  /(^|: )(fatal )?error\b[: ]|undefined reference|multiple definition|cannot find -l|No rule to make target|No space left|Killed signal/;
/** The source line and caret under a compiler's message, and its notes. */
const CONTEXT = /^\s+(\d+ )?\||: note: /;
const MAX_LINES = 20;

/** Picks out of a build's output the lines that say why it failed. */
export class BuildErrors {
  readonly #errors: string[] = [];
  readonly #last: string[] = [];
  #following: 'nothing' | 'context' | 'everything' = 'nothing';
  readonly #root: string;
  diskIsFull = false;

  /** Paths are given from `root`. */
  constructor(root = BUILD_DIR) {
    this.#root = root;
  }

  read(raw: string): void {
    const line = raw.replaceAll(`${this.#root}/`, '').trimEnd().slice(0, 400);
    if (line === '' || line.startsWith('CC ')) return;
    this.diskIsFull ||= line.includes('No space left');
    if (this.#last.push(line) > 10) this.#last.shift();
    // configure stops at its error, and explains it on the lines below.
    if (/^configure: error:/.test(line)) this.#following = 'everything';
    else if (this.#following !== 'everything') {
      const continues = this.#following === 'context' && CONTEXT.test(line);
      this.#following = continues || (ERROR.test(line) && !line.startsWith('checking ')) ? 'context' : 'nothing';
    }
    if (this.#following !== 'nothing' && this.#errors.length < MAX_LINES) this.#errors.push(line);
  }

  summary(): string {
    return (this.#errors.length > 0 ? this.#errors : this.#last).join('\n');
  }
}
