import { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { parseLcov } from '../src/coverage/lcov/reader.js';
import { totalsOf } from '../src/coverage/model.js';
import { type Coverage, formatLcov, loadMatrix, readCoverage } from '../src/index.js';
import { attemptAllTests } from '../src/runtime/attempts.js';
import { CellRuntime } from '../src/runtime/cell-runtime.js';
import { coverageScope } from '../src/runtime/coverage-scope.js';
import { openSession } from '../src/runtime/session.js';
import { selectTests } from '../src/suite/selection/selection.js';
import { captureCoverage } from '../src/suite/workspace/gcov.js';
import { tempFolder } from '../src/testing/folders.js';
import { phpt, run } from './support/cli.js';
import { engine, signal } from './support/engine.js';
import { toolsImage } from './support/tools.js';

test("only the tests count: not the build, the probes or the runner's own PHP", async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': 'matrix: { php: debian:8.2, arch: amd64 }\ncoverage: { exclude: [ext/hash] }',
    't/once.phpt': phpt('var_dump(checkdate(1, 1, 2000));', 'bool(true)'),
    't/skipped.phpt': phpt('', '', '--EXTENSIONS--\nintl\n'),
  });
  const result = await run(cwd, ['t']);
  expect(result.code, result.log).toBe(0);
  const coverage = await readCoverage(result, '8.2-amd64');
  const calls = (path: string, name: string) => coverage?.get(path)?.functions.get(name)?.count;
  expect(calls('sapi/cli/php_cli.c', 'main')).toBe(1);
  expect(calls('ext/date/php_date.c', 'zif_checkdate')).toBe(1);
  expect(calls('sapi/cgi/cgi_main.c', 'main')).toBe(0);
  expect(calls('ext/standard/proc_open.c', 'zif_proc_open')).toBe(0);
  expect(coverage?.has('ext/hash/hash.c')).toBe(false);
});

test('on the same counters, every line and function equals lcov --capture, and genhtml accepts the result', async () => {
  const cwd = tempFolder();
  const tests = ['ext/date/tests/00*', 'ext/json/tests/00*', 'tests/basic/002.phpt'];
  const matrix = await loadMatrix({ cwd, php: ['debian:8.2'], arch: [engine.info.platform.arch], tests });
  const session = await openSession(matrix, {});
  const [cell] = session.cells;
  const lcovImage = await toolsImage();
  const inCell = (work) =>
    CellRuntime.use(session, { steps: [] }, async (runtime) => {
      const [source] = (await runtime.fetch()).values();
      const built = await runtime.buildCell(cell, source, selectTests(matrix.tests, source.tree, cwd));
      await runtime.withWorkspace(built, async (workspace) => {
        await attemptAllTests(runtime, built, workspace, built.selection);
        await work(workspace);
      });
    });

  await inCell(async ({ container, source, php }) => {
    const scope = await coverageScope(source.tree, { enabled: true, bundled: true, exclude: [] });
    const ours = await captureCoverage(container, php.gcov, scope);

    await engine.withContainer({ image: lcovImage }, signal, async (lcov) => {
      const counters = container.stdout(['tar', '-c', '-C', '/build', '--exclude=*.o', '.']);
      await lcov.run(['tar', '-x', '-C', '/build'], { input: Readable.from(counters) });
      await lcov.run([
        'lcov',
        '--quiet',
        '--capture',
        '--no-external',
        '--directory',
        '/build',
        '--output-file',
        '/tmp/lcov.info',
      ]);
      const theirs = parseLcov(
        (await lcov.run(['cat', '/tmp/lcov.info'])).replaceAll('SF:/build/', 'SF:'),
        'lcov.info',
      );

      const absent = [...theirs.keys()].filter((path) => !ours.has(path));
      expect(absent.filter((path) => source.tree.inputs.has(path))).toEqual([]);
      expect(ours.size).toBeGreaterThan(300);
      const counts = (coverage: Coverage, path: string) => [coverage.get(path)?.lines, coverage.get(path)?.functions];
      expect([...ours.keys()].filter((path) => !isDeepStrictEqual(counts(ours, path), counts(theirs, path)))).toEqual(
        [],
      );

      await lcov.upload('/tmp', [
        { path: 'ours.info', kind: 'file', content: Buffer.from([...formatLcov(ours)].join('')) },
      ]);
      const genhtml = 'genhtml --branch-coverage --output-directory /tmp/html /tmp/ours.info 2>&1';
      const report = await lcov.run(['sh', '-c', genhtml], { cwd: '/build' });
      const { lines, branches } = totalsOf(ours.values());
      expect(report).toContain(`(${lines.hit} of ${lines.found} lines)`);
      expect(report).toContain(`(${branches.hit} of ${branches.found} branches)`);
      expect(report).not.toMatch(/WARNING|ERROR/);
    });
  });
});
