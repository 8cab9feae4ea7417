// What we ask of a container that an engine or its kernel may refuse.

import type Docker from 'dockerode';

interface Feature {
  /** A request for it alone. */
  readonly trial: Docker.HostConfig;
  readonly lack: string;
  /** What it costs to go on without it. Nothing if a run cannot. */
  readonly cost?: string;
  readonly remedy: string;
}

export type FeatureName = 'memory' | 'processes' | 'ipv6' | 'tmpfs';

/** Without a network, ::1 exists only with this setting. */
export const LOOPBACK_IPV6 = { 'net.ipv6.conf.all.disable_ipv6': '0' };
const DELEGATE = 'A rootless engine needs cgroup v2, and "Delegate=memory pids" for user@.service.';

export const FEATURES: Readonly<Record<FeatureName, Feature>> = {
  memory: {
    trial: { Memory: 1 << 28 },
    lack: 'cannot limit memory',
    cost: 'a test can use up the machine',
    remedy: DELEGATE,
  },
  processes: {
    trial: { PidsLimit: 256 },
    lack: 'cannot limit processes',
    cost: 'a test can start any number',
    remedy: DELEGATE,
  },
  ipv6: {
    trial: { Sysctls: LOOPBACK_IPV6 },
    lack: 'gives containers no ::1',
    cost: 'tests of IPv6 skip or fail',
    remedy: "Start the engine's kernel without ipv6.disable=1.",
  },
  tmpfs: {
    trial: { Tmpfs: { '/tmp': 'rw,exec' } },
    lack: 'mounts no tmpfs that programs can run from',
    remedy: 'Allow tmpfs mounts in its security policy, or name another engine in DOCKER_HOST.',
  },
};

export function describeLack(name: FeatureName): string {
  const { lack, cost } = FEATURES[name];
  return `the engine ${lack}${cost ? `, so ${cost}` : ''}`;
}
