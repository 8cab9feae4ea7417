import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageFile } from '../../core/files/package-files.js';
import { MatrixError } from '../../core/problem.js';
import { blocksOf, manualPages } from '../../testing/markdown.js';
import { fc } from '../../testing/seeded.js';
import { matrixJsonSchema } from './json-schema.js';
import { parseMatrixFile } from './read-file.js';

function problemsOf(text: string) {
  try {
    parseMatrixFile(text, 'm.yml');
  } catch (error) {
    if (error instanceof MatrixError)
      return error.problems.map(({ place, message, hint }) => `${place} ${message} | ${hint}`);
    throw error;
  }
  return [];
}

const EVERYTHING = `
x-shared: &shared { cflags: -mfpmath=sse }
matrix:
  php: [git:master, git:PHP-8.4, 8.2, 8.10]
  arch: i386
  build: [default, debug-zts, sse]
  mode: [plain, tight]
  exclude:
    - { php: "<8.0", mode: jit }
  include:
    - { php: git:master, arch: s390x }
extensions: [bcmath, mbstring]
tests: Zend
coverage: no
timeout: 30
builds:
  sse: { <<: *shared, configure: [--enable-zend-test], packages: [] }
modes:
  tight: { ini: { memory_limit: 32M, precision: 17 }, env: { TZ: Asia/Tokyo } }
`;

test('reads values as people write them', () => {
  expect(parseMatrixFile(EVERYTHING, 'm.yml')).toMatchObject({
    matrix: { php: ['git:master', 'git:PHP-8.4', '8.2', '8.10'], arch: ['i386'] },
    tests: ['Zend'],
    coverage: false,
    timeout: 30,
    builds: { sse: { cflags: ['-mfpmath=sse'] } },
    modes: { tight: { ini: { precision: '17' } } },
  });
  expect(parseMatrixFile('matrix:\n  php: 8.0\ntests:\nbuilds:\n', 'm.yml')).toEqual({
    matrix: { php: ['8.0'] },
    tests: [],
    builds: {},
  });
  expect(parseMatrixFile('matrix:\n\u00a0 php:\u00a08.2\n', 'm.yml')).toEqual({ matrix: { php: ['8.2'] } });
  expect(parseMatrixFile('# nothing\n', 'm.yml')).toEqual({});
});

test('lists every problem with its place and a suggestion', () => {
  const text = `matrix:
  php: [8.2, master, 5.6]
  arch: [amd64, i368]
  biuld: [debug]
  mode: jitt
  exclude:
    - { arc: i386 }
    - {}
extensions: [mbstrng]
coverage: { bundle: true }
timeout: soon
builds:
  debug: { packages: ["a; rm -rf"] }
arch: i386
`;
  expect(problemsOf(text)).toEqual([
    expect.stringContaining('m.yml:2:14 "master" is not a PHP version or source | Did you mean "git:master"?'),
    'm.yml:2:22 PHP 5.6 is too old | The oldest version that can be built is 7.4.',
    'm.yml:3:17 unknown architecture "i368" | Did you mean "i386"? Known: amd64, i386, arm64, armhf, ppc64le, s390x, riscv64',
    expect.stringContaining('m.yml:4:3 unknown key "biuld" | Did you mean "build"?'),
    expect.stringContaining('m.yml:5:9 unknown mode "jitt" | Did you mean "jit"?'),
    expect.stringContaining('m.yml:7:9 unknown key "arc" | Did you mean "arch"?'),
    expect.stringContaining('m.yml:8:7 this entry is empty'),
    expect.stringContaining('m.yml:9:14 unknown extension "mbstrng" | Did you mean "mbstring"?'),
    expect.stringContaining('m.yml:10:13 unknown key "bundle" | Did you mean "bundled"?'),
    expect.stringContaining('m.yml:11:10 timeout must be a whole number of seconds'),
    expect.stringContaining('m.yml:13:3 the build "debug" is built in'),
    expect.stringContaining('m.yml:13:23 "a; rm -rf" is not a Debian package'),
    'm.yml:14:1 unknown key "arch" | Indent it under "matrix:".',
  ]);
});

test.each([
  ['matrix:\n\tphp: 8.2\n', 'm.yml:2:1 this line is indented with a tab'],
  ['tests: a\ntests: b\n', 'm.yml:2:1 the key "tests" appears twice'],
  ['matrix:\n  php: >=8.1\n', 'Put a range in quotes'],
  ['matrix:\n  php: [>=8.1]\n', 'Put a range in quotes'],
  ['matrix:\n  php: [git: master]\n', 'm.yml:2:9 php must be a single value'],
  ['matrix:\n  php: []\n', 'm.yml:2:8 php is empty'],
  ['tests: [*.phpt]\n', 'm.yml:1:9 unknown alias "*.phpt"'],
  ['```yaml\ntests: a\n```\n', 'm.yml:1:1 this is a Markdown fence'],
  ['coverage: maybe\n', 'm.yml:1:11 coverage must be true or false'],
  ['- 8.2\n', 'm.yml:1:1 the file must be keys and values'],
  ['tests: [caf\uFFFD]\n', 'm.yml:1:9 this is not UTF-8'],
  ['modes:\n  m: { ini: { a: $(id) } }\n', 'm.yml:2:18 "$(id)" is not a safe ini value'],
  ['x-a: &a { arch: i368 }\nmatrix:\n  include:\n    - { <<: *a }\n', 'm.yml:1:17 unknown architecture'],
  ['matrix:\n  php: git:--upload-pack=x\n', 'is not a branch, tag or commit'],
])('explains %j', (text, expected) => {
  expect(problemsOf(text)[0]).toContain(expected);
});

test('refuses an alias bomb', () => {
  const levels = Array.from({ length: 12 }, (_, n) => `x-${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`);
  expect(problemsOf(['x-0: &a0 [a]', ...levels].join('\n'))[0]).toMatch(/alias count/i);
});

test('a damaged file is accepted or explained, and never crashes the reader', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'[]{}:,-&*!|>"\'#\n\t <x8'), maxLength: 4 });
  fc.assert(
    fc.property(fc.nat(EVERYTHING.length), fc.nat(6), noise, (at, cut, inserted) => {
      for (const problem of problemsOf(EVERYTHING.slice(0, at) + inserted + EVERYTHING.slice(at + cut))) {
        expect(problem).toMatch(/^m\.yml:\d+:\d+ .+ \| (?!undefined)/s);
      }
    }),
  );
});

describe('the JSON Schema', () => {
  const accepts = (text: string) =>
    new Ajv({ strict: false }).validate(matrixJsonSchema(), parse(text, { merge: true }));

  test('accepts what the validator accepts, as an editor parses it', () => {
    expect(accepts(EVERYTHING)).toBe(true);
    expect(accepts(readFileSync(packageFile('matrices/quickstart.yml'), 'utf8'))).toBe(true);
  });

  test.each(['matrx: {}', 'matrix: { php: [] }', 'coverage: maybe', 'builds: { a: { cflag: x } }'])(
    'rejects %s',
    (text) => {
      expect(accepts(text)).toBe(false);
    },
  );

  test('is in step with schema.json, which "npm run schema" writes', () => {
    expect(JSON.parse(readFileSync(packageFile('schema.json'), 'utf8'))).toEqual(matrixJsonSchema());
  });
});

test("the manual's examples are valid", () => {
  const examples = [...manualPages().values()].flatMap((text) => blocksOf(text, 'yaml'));
  expect(examples.length).toBeGreaterThan(8);
  expect(examples.flatMap(problemsOf)).toEqual([]);
});

test('mistakes in services, releases and own builds have their place', () => {
  const text = `distro: trixy
extensions: comon
services:
  - mysq
  - mongo: { image: mongo }
  - cache: { ready: "true", imag: x }
builds:
  both: { distro: 13, image: ubuntu, commands: { make: " " } }
  debug: {}
`;
  expect(problemsOf(text)).toEqual(
    [
      'm.yml:1:9 unknown Debian release "trixy" | Did you mean "trixie"?',
      'm.yml:2:13 unknown extension "comon" | Did you mean "common"?',
      'm.yml:4:5 unknown service "mysq" | Did you mean "mysql"?',
      'm.yml:5:5 the service "mongo" has no "ready" command',
      'm.yml:6:5 the service "cache" has no "image"',
      'm.yml:6:29 unknown key "imag" | Did you mean "image"?',
      'm.yml:8:23 a build cannot have both "distro" and "image"',
      'm.yml:8:56 " " is not a command',
      'm.yml:9:3 the build "debug" is built in',
    ].map((start) => expect.stringContaining(start)),
  );
});
