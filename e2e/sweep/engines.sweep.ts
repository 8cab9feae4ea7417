import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readRun } from '../../src/index.js';
import { git, tempFolder } from '../../src/testing/folders.js';
import { phpt, run, start, statusLines } from '../support/cli.js';
import { engine } from '../support/engine.js';
import { edit, realRepository } from '../support/php-source.js';
import { secondEngine, startRegistry } from '../support/second-engine.js';

const TEST = ['--no-coverage', 'ext/date/tests/002.phpt'];
const PATIENCE = { timeout: 5 * 60_000, interval: 100 };

// Only the private engine is sure to come with a dockerd that we may start.
describe.runIf(engine.info.isPrivate)('with a second engine and a registry', () => {
  let [second, registry, repository] = [];
  beforeAll(async () => {
    repository = await realRepository();
    registry = await startRegistry('me', 'pa55word');
    second = await secondEngine();
  });
  afterAll(() => Promise.all([second?.remove(), registry?.remove()]));

  const matrix = (arch: string, rest = '') => `matrix: { php: git:master, arch: [${arch}] }\n${rest}`;
  const cache = () => `cache: { registry: ${registry.host}/team/php }\n`;
  const envFor = (password: string) => ({
    PHPMATRIX_GIT_URL: repository,
    DOCKER_CONFIG: tempFolder({
      'config.json': JSON.stringify({ auths: { [registry.host]: { auth: btoa(`me:${password}`) } } }),
    }),
  });

  test('a registry that refuses the login costs only a warning', async () => {
    const result = await run(tempFolder({ 'phpmatrix.yml': matrix('amd64', cache()) }), TEST, { env: envFor('wr0ng') });
    expect([result.code, result.record.warnings], result.log).toEqual([
      0,
      [expect.stringMatching(/^cannot send builds to .*unauthorized/)],
    ]);
  });

  test('the second engine runs a cell that it never compiled, and builds on it', async () => {
    const cwd = tempFolder({ 'phpmatrix.yml': matrix('amd64', cache()) });
    const first = await run(cwd, TEST, { env: envFor('pa55word') });
    expect([first.code, first.record.warnings], first.log).toEqual([0, []]);

    const env = { ...envFor('pa55word'), DOCKER_HOST: second.address, PHPMATRIX_CACHE: tempFolder() };
    const pulled = await run(cwd, TEST, { env });
    const { image } = first.cells[0].compile;
    expect([pulled.code, pulled.cells[0].compile], pulled.log).toMatchObject([0, { image, pulled: true, compiled: 0 }]);
    const { images, inventory } = await second.connect();
    expect([(await images.list({})).length, await inventory.volumes()]).toEqual([1, []]);
    expect(() => execFileSync('grep', ['-rq', 'pa55word', cwd])).toThrow();

    const checkout = tempFolder();
    git(checkout, 'clone', '--quiet', '--shared', repository, '.');
    edit(checkout, 'ext/date/php_date.c', 'y > 32767', 'y > 32766');
    const edited = await run(checkout, ['-f', `${cwd}/phpmatrix.yml`, '--php', '.', ...TEST], { env });
    expect([edited.code, edited.cells[0].compile], edited.log).toMatchObject([0, { how: 'incremental', compiled: 1 }]);
    const listed = await fetch(`http://${registry.host}/v2/team/php/tags/list`, {
      headers: { authorization: `Basic ${btoa('me:pa55word')}` },
    });
    expect((await listed.json()).tags).toHaveLength(1);
  });

  test.each([
    ['stops answering', () => second.send('STOP'), () => second.send('CONT'), /was lost: it has stopped answering/],
    ['restarts', () => second.stop(), () => second.start(), /was lost|container stopped|was killed/],
  ])('an engine that %s costs only its own cell, and the next run is right', async (_, harm, heal, cause) => {
    const cwd = tempFolder({
      'phpmatrix.yml': matrix('amd64, i386', `engines: { amd64: ${second.address} }`),
      '1.phpt': phpt("echo 'a';", 'a'),
      '2.phpt': phpt("if (PHP_INT_SIZE == 8) sleep(9999); echo 'b';", 'b'),
    });
    const env = { ...envFor(''), PHPMATRIX_ENGINE_TIMEOUT: '12' };
    const { ended } = start(cwd, ['run', '--no-coverage', '--jobs', '1', '.'], { env });
    await expect.poll(async () => statusLines(await readRun(undefined, cwd), 'master-amd64'), PATIENCE).toHaveLength(1);
    await harm();
    const { code, out } = await ended;
    await heal();
    const opened = await readRun(undefined, cwd);
    expect([code, opened.record.cells.map(({ status }) => status), out]).toEqual([
      3,
      ['error', 'passed'],
      expect.stringMatching(cause),
    ]);
    expect(await statusLines(opened, 'master-amd64')).toEqual(['missing\t2.phpt', 'passed\t1.phpt']);
    const next = await run(cwd, ['--no-coverage', '--arch', 'amd64', '1.phpt'], { env });
    expect(next.code, next.log).toBe(0);
    await expect.poll(async () => (await second.connect()).inventory.containers(), { timeout: 60_000 }).toEqual([]);
  });
});
