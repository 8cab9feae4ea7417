import { gunzipSync } from 'node:zlib';
import { messageOf, PhpMatrixError } from '../core/error.js';
import { decodeText } from '../core/text/decode.js';
import { count } from '../core/text/quantity.js';
import type { LoggedFailures } from './found.js';
import { failuresInJunit } from './junit.js';
import { unmarkedLines, withoutComments } from './pasted.js';
import { failuresInPhpunitText } from './phpunit-text.js';
import { failuresInLog } from './runner-log.js';
import { failuresInList } from './test-list.js';

export const MAX_LOG_BYTES = 400_000_000;
const FORMS = 'Give a log of run-tests.php or PHPUnit, a list of .phpt files, JUnit XML, or the folder of a run.';

/** The paths of the failed tests in what a CI job left, as that machine had them. */
export function failuresIn(content: Buffer, name: string, cases = false): string[] {
  return [...readFailures(textOfLog(content, name), name, cases).paths];
}

/** `name` is the file's, for errors. With `cases`, those of a project's suites count too, as `Class::method`. */
export function readFailures(text: string, name: string, cases = false): LoggedFailures {
  if (text.trim() === '') throw new PhpMatrixError('usage', `${name} is empty, so it names no failed test`, FORMS);
  const isXml = /^\s*<(\?xml|!doctype|testsuite|html)/i.test(withoutComments(text.slice(0, 10_000)));
  const found = isXml ? failuresInJunit(text, name, cases) : failuresInOutput(unmarkedLines(text), name, cases);
  if (!found) throw new PhpMatrixError('usage', `${name} has no results of .phpt tests`, FORMS);
  if (found.paths.length === 0) {
    const counted = found.shortfall && `counts ${count(found.shortfall.counted, 'failure')}, and names none`;
    throw new PhpMatrixError(
      'usage',
      `${name} ${counted ?? 'has test results, but no failed test'}`,
      'Check that it is whole, and from the job that failed.',
    );
  }
  const foreign = cases ? undefined : found.paths.find((path) => !path.endsWith('.phpt'));
  if (foreign) {
    const message = `${name} has a failure that names no .phpt file: ${JSON.stringify(foreign)}`;
    throw new PhpMatrixError('usage', message, "Run this in the project's folder.");
  }
  const slashed = (path: string): string => path.replace(/^.*?(?=::|$)/s, (start) => start.replaceAll('\\', '/'));
  return {
    ...found,
    paths: [...new Set(found.paths.map(slashed))],
    titles: new Map([...(found.titles ?? [])].map(([path, title]) => [slashed(path), title])),
  };
}

export function textOfLog(content: Buffer, name: string): string {
  return decodeText(unpacked(content, name));
}

function failuresInOutput(lines: readonly string[], name: string, cases: boolean): LoggedFailures | undefined {
  const listed = (): LoggedFailures | undefined => {
    const paths = failuresInList(lines, name);
    return paths && { paths };
  };
  const log = failuresInLog(lines);
  const phpunit = cases || !log ? failuresInPhpunitText(lines) : undefined;
  if (!log || !phpunit) return log ?? phpunit ?? listed();
  return {
    paths: [...log.paths, ...phpunit.paths],
    titles: log.titles,
    shortfall: log.shortfall ?? phpunit.shortfall,
    isCutOff: log.isCutOff || phpunit.isCutOff,
  };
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
