import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import { EXIT, PhpMatrixError } from '../../core/error.js';
import { loadMatrixForScripts } from '../../matrix/definition/load.js';
import { formatEvaluation } from '../../report/terminal/evaluation.js';
import { evaluate } from '../../workflow/evaluate.js';
import { scriptOf, snippet } from '../../workflow/script.js';
import { type Context, present } from '../io.js';
import type { WorkFlags } from '../options.js';
import { withProgress } from '../progress/view.js';

export async function evalCode(argument: string | undefined, flags: WorkFlags, context: Context): Promise<number> {
  const { cwd, stdin, settings, signal } = context;
  if (argument === undefined && stdin.isTTY) {
    throw new PhpMatrixError('usage', 'there is no code to run', 'Give a snippet or a file, or "-" to type it in.');
  }
  const script =
    argument === undefined || argument === '-' ? snippet(await buffer(stdin)) : await scriptOf(argument, cwd);
  const matrix = await loadMatrixForScripts({ ...flags, cwd });
  const evaluation = await withProgress(context, (onEvent) =>
    evaluate(matrix, script, { ...flags, settings, signal, onEvent }),
  );

  const groups = evaluation.groups.map(({ output, ...group }) => ({
    ...group,
    output: output.toString(),
    ...(!isUtf8(output) && { outputBase64: output.toString('base64') }),
  }));
  await present(context, flags, (paint) => `\n${formatEvaluation(evaluation, paint)}`, { ...evaluation, groups });
  if (evaluation.errors.length > 0) return EXIT.incomplete;
  return groups.every(({ exitCode }) => exitCode === 0) ? EXIT.passed : EXIT.failed;
}
