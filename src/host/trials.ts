// Tries in a container what a run will need there.

import { PhpMatrixError } from '../core/error.js';
import { bytes } from '../core/text/quantity.js';
import { CommandFailed, type Container } from '../engine/container.js';
import type { Engine } from '../engine/engine.js';
import type { FeatureName } from '../engine/features.js';

const LIMITS = { memory: 1 << 29, processes: 321 };
/** A compiled tree with its image. */
const BUILD_BYTES = 1e9;

const readsBack = (value: number, ...files: string[]): string =>
  `cd /sys/fs/cgroup; grep -qsx ${value} ${files.join(' ')}`;
const TRIALS: Readonly<Record<FeatureName, string>> = {
  memory: readsBack(LIMITS.memory, 'memory.max', 'memory/memory.limit_in_bytes'),
  processes: readsBack(LIMITS.processes, 'pids.max', 'pids/pids.max'),
  ipv6: `perl -MSocket=:all -e 'socket(S, AF_INET6, SOCK_STREAM, 0) && bind(S, pack_sockaddr_in6(0, IN6ADDR_LOOPBACK)) or exit 1'`,
  tmpfs: 'test "$(stat -f -c %T /tmp)" = tmpfs && cp /bin/true /tmp && /tmp/true',
};

/** The features that do not work, whatever the engine says, and the free bytes of its own disk. `image` is Debian. */
export async function tryFeatures(
  engine: Engine,
  image: string,
  signal: AbortSignal,
): Promise<{ lacking: FeatureName[]; free: number }> {
  const spec = { image, ...LIMITS, tmpfs: { '/tmp': 'rw,exec,mode=1777' } };
  const work = async (container: Container): Promise<{ lacking: FeatureName[]; free: number }> => {
    const script = Object.entries(TRIALS).map(([name, trial]) => `(${trial}) >/dev/null 2>&1 || echo ${name}`);
    const failed = await container.run(['sh', '-c', script.join('\n')]);
    return { lacking: failed.split('\n').filter(Boolean) as FeatureName[], free: await freeBytes(container) };
  };
  return engine.withContainer(spec, signal, work).catch(async (error: unknown) => {
    if (!(await engine.lacking(signal)).has('tmpfs')) throw error;
    return engine.withContainer({ ...spec, tmpfs: undefined }, signal, work);
  });
}

/** The engine's disk may be in a virtual machine, or on another. */
async function freeBytes(container: Container): Promise<number> {
  const [, kilobytes] = /(\d+)\s+\d+%/.exec(await container.run(['df', '-Pk', '/'])) ?? [];
  return Number(kilobytes ?? Number.POSITIVE_INFINITY) * 1024;
}

export async function requireRoomToBuild(container: Container): Promise<void> {
  const free = await freeBytes(container);
  if (free >= BUILD_BYTES) return;
  const hint = 'Run "phpmatrix prune". If the engine is in a virtual machine, its settings have the size of that disk.';
  throw new PhpMatrixError(
    'engine',
    `the engine's disk has ${bytes(free)} free, and a build needs ${bytes(BUILD_BYTES)}`,
    hint,
  );
}

/** Only some starts fail, since the addresses are random. `image` has gcc. */
export async function requireAsanStart(engine: Engine, image: string, signal: AbortSignal): Promise<void> {
  const script = `echo 'int main(void) { return 0; }' | gcc -fsanitize=address -x c -o /tmp/trial - || exit 0
    for _ in $(seq 40); do ASAN_OPTIONS=detect_leaks=0:handle_segv=0 /tmp/trial || exit 1; done`;
  await engine
    .withContainer({ image, tmpfs: { '/tmp': 'rw,exec' } }, signal, (container) => container.run(['sh', '-c', script]))
    .catch((error: unknown) => {
      if (!(error instanceof CommandFailed)) throw error;
      const hint = 'Run "sudo sysctl vm.mmap_rnd_bits=28" where the engine runs, or give the build "distro: trixie".';
      throw new PhpMatrixError(
        'host',
        "programs with AddressSanitizer crash at their start on the engine's kernel",
        hint,
      );
    });
}
