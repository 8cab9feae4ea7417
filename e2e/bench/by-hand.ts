import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { findPlatform } from '../../src/platform/platforms.js';
import { engine, toolchains } from '../support/engine.js';

export const JOBS = engine.info.cpus;
const RUN_TESTS = `NO_INTERACTION=1 SKIP_IO_CAPTURE_TESTS=1 sapi/cli/php -n run-tests.php -q -n -p /build/sapi/cli/php -j${JOBS} --offline -W results.txt`;

function docker(...args: string[]): string {
  const env = { ...process.env, DOCKER_HOST: engine.info.address };
  return execFileSync('docker', args, { env, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 }).trim();
}

/** What a person would type, in a kept container of our toolchain with lcov added. Its tree is in memory. */
export async function byHand(arch: string, repository: string, ref = 'master') {
  const platform = findPlatform(arch);
  const { triplet, cflags } = platform;
  const image = await toolchains.forPlatform(platform, ['lcov:native', 'libjson-xs-perl:native']);
  // /dev/shm itself may forbid running programs, so the tree is a volume, and this is the way out of it.
  const out = mkdtempSync('/dev/shm/phpmatrix-');
  chmodSync(out, 0o777);
  const volume = docker('volume', 'create', '-o', 'type=tmpfs', '-o', 'device=tmpfs', '-o', 'o=exec,uid=1000');
  const where = [
    '--network=none',
    '--tmpfs=/tmp:exec',
    `--volume=${volume}:/build`,
    `--volume=${out}:/out`,
    '--workdir=/build',
    image,
  ];
  const container = docker('run', '--detach', ...where, 'sleep', 'infinity');
  const sh = (script: string) => docker('exec', container, 'sh', '-ec', script);
  execFileSync('git', ['-C', repository, 'archive', '--output', join(out, 'source.tar'), ref]);
  sh('tar -xf /out/source.tar');
  const flags = `--build=${triplet} --host=${triplet} CC=${triplet}-gcc CFLAGS='-g -O2 ${cflags.join(' ')}'`;
  return {
    ...{ sh, out },
    configure: () => sh(`sh buildconf --force && ./configure ${flags} --disable-all --disable-phpdbg --enable-gcov`),
    make: () => sh(`make -j${JOBS}`),
    test: (tests: string) => sh(`${RUN_TESTS} ${tests}`),
    testInNewContainer: (tests: string) => docker('run', '--rm', ...where, 'sh', '-ec', `${RUN_TESTS} ${tests}`),
    capture: () => sh(`lcov -q --capture --no-external -d . --gcov-tool ${triplet}-gcov -o /out/all.info`),
    tracefile: () => readFileSync(join(out, 'all.info'), 'utf8'),
    statuses: () =>
      sh('cat results.txt')
        .split('\n')
        .map((line) => line.replace(/^(\w+)\t\/build\//, (_, status) => `${status.toLowerCase()}\t`))
        .sort(),
    remove() {
      sh('rm -rf /out/*');
      docker('rm', '--force', container);
      docker('volume', 'rm', volume);
      rmSync(out, { recursive: true });
    },
  };
}
