import { gunzipSync } from 'node:zlib';
import { decodeText } from '../core/decode.js';
import { messageOf, PhpMatrixError } from '../core/error.js';
import { failuresInJunit } from './junit.js';
import { failuresInLog, plainLines } from './runner-log.js';
import { failuresInList } from './test-list.js';

export const MAX_LOG_BYTES = 400_000_000;
const FORMS = 'Give a log of run-tests.php, a list from its -w or -W, its JUnit XML, or the folder of a run.';

/** The paths of the failed tests in what a CI job left, as that machine had them. `name` is the file's, for errors. With `cases`, a JUnit file's other failures count too, as `Class::method`. */
export function failuresIn(content: Buffer, name: string, cases = false): string[] {
  const text = textOfLog(content, name);
  const paths = /^\s*<(\?xml|!|testsuite|html)/i.test(text)
    ? failuresInJunit(text, name, cases)
    : failuresInOutput(plainLines(text), name);
  if (text.trim() === '') throw new PhpMatrixError('usage', `${name} is empty, so it names no failed test`, FORMS);
  if (!paths) throw new PhpMatrixError('usage', `${name} has no results of .phpt tests`, FORMS);
  if (paths.length === 0) {
    throw new PhpMatrixError(
      'usage',
      `${name} has test results, but no failed test`,
      'Check that it is whole, and from the job that failed.',
    );
  }
  return [...new Set(paths.map((path) => path.replace(/^.*?(?=::|$)/s, (start) => start.replaceAll('\\', '/'))))];
}

export function textOfLog(content: Buffer, name: string): string {
  return decodeText(unpacked(content, name));
}

function failuresInOutput(lines: readonly string[], name: string): string[] | undefined {
  return failuresInLog(lines) ?? failuresInList(lines, name);
}

function unpacked(content: Buffer, name: string): Buffer {
  const magic = content.toString('hex', 0, 4);
  if (magic === '504b0304')
    throw new PhpMatrixError('usage', `${name} is a zip archive`, "Unpack it, and give the failed job's log.");
  try {
    return magic.startsWith('1f8b') ? gunzipSync(content, { maxOutputLength: MAX_LOG_BYTES }) : content;
  } catch (error) {
    throw new PhpMatrixError('usage', `cannot unpack ${name}: ${messageOf(error)}`, 'Download it again.');
  }
}
