import { expect, test } from 'vitest';
import { tempFolder } from '../../src/testing/folders.js';
import { run } from '../support/cli.js';

test('a mistyped configure flag, package, image or command fails its own cell, with the cause', async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': `
matrix: { php: debian:8.2, arch: amd64, build: [flag, package, image, command] }
builds:
  flag: { configure: --enable-bcmaht }
  package: { packages: no-such-package }
  image: { image: "127.0.0.1:1/none" }
  command:
    commands: { configure: 'echo "$CC" >compiler', make: 'echo "error: $(cat compiler) with $JOBS"; false' }`,
  });
  const result = await run(cwd, ['ext/date']);
  expect(result.code).toBe(3);
  expect(result.out).toContain('configure: error: unrecognized options: --enable-bcmaht');
  expect(result.out).toContain('Unable to locate package no-such-package');
  expect(result.out).toContain('cannot pull 127.0.0.1:1/none');
  expect(result.out).toMatch(/make failed\n +error: x86_64-linux-gnu-gcc with \d+\n/);
});
