import { expect, test } from 'vitest';
import { loadMatrix } from '../../matrix/definition/load.js';
import { phpmatrix } from '../../testing/cli.js';
import { tempFolder } from '../../testing/folders.js';

const axis = (key: string) => `\${{ matrix.${key} }}`;
const workflow = (steps: string, rest = '') => ({
  '.git/HEAD': '',
  '.github/workflows/broken.yml': 'jobs: [',
  '.github/workflows/ci.yml': `jobs:
  windows: { runs-on: windows-latest, steps: [{ run: php tests/other.php }] }
  linux:
    runs-on: ubuntu-latest
    strategy: { matrix: { php: [7.3, 8.2, '8.4'], kind: [fast, slow] } }
    ${rest}
    steps:
      - uses: shivammathur/setup-php@v2
        with: { php-version: '${axis('php')}', extensions: 'gmp, igbinary, :demo' }
${steps.replace(/^/gm, '      ')}`,
});

async function initialised(files: FileMap) {
  const cwd = tempFolder(files);
  const { out, err } = await phpmatrix(cwd, 'init');
  return { out: out + err, matrix: await loadMatrix({ cwd }) };
}

test("an extension's matrix has its workflow's versions, packages, flags, services and command", async () => {
  const steps = `- run: |
    sudo apt-get install -y valgrind liblz4-dev
    phpize && ./configure --enable-demo-lz4 \\
      --with-dir="$HOME"
- run: |
    php tests/run.php --user me --auth secret
    php tests/run.php --cluster
  env: { KIND: '${axis('kind')}', TOKEN: '\${{ secrets.TOKEN }}' }`;
  const { out, matrix } = await initialised({
    'config.m4': 'PHP_NEW_EXTENSION(demo)',
    ...workflow(steps, 'services: { cache: { image: "redis:7" } }'),
  });
  expect(matrix).toMatchObject({
    axes: { php: { values: ['8.2', '8.4'] } },
    choosesOrigin: true,
    extensions: ['gmp'],
    services: [{ name: 'redis' }],
  });
  expect(matrix.subject).toMatchObject({
    extension: { configure: ['--enable-demo-lz4'], packages: ['liblz4-dev'] },
    outside: [{ name: 'igbinary' }],
    suites: [{ command: 'php tests/run.php' }],
  });
  expect(matrix.subject.suites[0].env).toEqual({ KIND: 'fast' });
  expect(out).toContain('is left out: php tests/run.php --cluster');
});

test("a library's Composer script is followed to its framework, without its reports", async () => {
  const manifest = {
    'require-dev': { 'phpunit/phpunit': '*' },
    scripts: { test: ['@unit'], unit: 'phpunit --group unit --coverage-clover a.xml' },
  };
  const { matrix } = await initialised({
    'composer.json': JSON.stringify(manifest),
    ...workflow('- run: composer test'),
  });
  expect(matrix.subject.suites).toMatchObject([
    { framework: 'phpunit', command: 'php vendor/bin/phpunit --group unit' },
  ]);
});

test('where no tests are found, it says what is left to do', async () => {
  expect((await initialised({ 'composer.json': '{}' })).out).toContain('Give their command under "suites"');
});

test('a workflow that cannot be read is named, and so are the values of a key that has few', async () => {
  const cwd = tempFolder({ 'composer.json': '{}', '.github/workflows/ci.yml': 'jobs:\n\ta: {}' });
  expect((await phpmatrix(cwd, 'init')).out).toContain('.github/workflows/ci.yml is not a valid workflow');
  const { err } = await phpmatrix(tempFolder({ 'phpmatrix.yml': 'origin: fastest' }), 'plan');
  expect(err).toContain('origin must be quickest or source');
});
