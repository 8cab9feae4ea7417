import { expect, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { phpmatrix, run } from './support/cli.js';

test('an engine that never answers costs only its own cell, and doctor names it', async () => {
  const cwd = tempFolder({
    'phpmatrix.yml':
      'matrix: { php: debian:8.2, arch: [amd64, arm64] }\nengines: { arm64: "unix:///nonexistent/docker.sock" }',
  });
  const cause = 'the engine for arm64 at unix:///nonexistent/docker.sock does not answer: no such socket';
  const result = await run(cwd, ['--no-coverage', 'ext/date/tests/002.phpt']);
  expect([result.code, result.cells], result.log).toMatchObject([
    3,
    [{ status: 'passed' }, { error: { message: cause } }],
  ]);
  expect(await phpmatrix(cwd, ['doctor'])).toMatchObject({ code: 1, out: expect.stringContaining(cause) });
});
