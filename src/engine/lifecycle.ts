// Making and removing containers, whatever runs in them.

import { randomBytes } from 'node:crypto';
import type Docker from 'dockerode';
import { PhpMatrixError } from '../core/error.js';
import { OWN_TAG } from '../core/process-mark.js';
import { unlessStatus } from './connection/http-status.js';
import { ownerLabel } from './labels.js';

export const CONFINED = {
  CapDrop: ['ALL'],
  SecurityOpt: ['no-new-privileges'],
  LogConfig: { Type: 'none', Config: {} },
};

export async function runToEnd(
  docker: Docker,
  image: string,
  command: readonly string[],
  namespace: string,
  env: readonly string[] = [],
  host: Docker.HostConfig = {},
): Promise<number> {
  const HostConfig = { ...CONFINED, NetworkMode: 'none', ...host };
  const container = await create(docker, namespace, {
    Image: image,
    Cmd: [...command],
    Env: [...env],
    HostConfig,
  });
  try {
    await container.start();
    return ((await container.wait()) as { StatusCode: number }).StatusCode;
  } finally {
    // This takes the engine longer than the command did, and the answer need not wait for it.
    void remove(container);
  }
}

/** The name says whose it is. A label would not do, since images inherit those, and so do a user's own containers. */
export async function create(
  docker: Docker,
  namespace: string,
  { platform, ...options }: Docker.ContainerCreateOptions,
): Promise<Docker.Container> {
  const name = `${namespace}-${OWN_TAG}${randomBytes(4).toString('hex')}`;
  // Without `_body`, dockerode also copies every option into the URL.
  const request = {
    _query: { name, ...(platform && { platform }) },
    _body: { ...options, Labels: ownerLabel(namespace) },
  };
  const container = await unlessStatus([404], docker.createContainer(request as Docker.ContainerCreateOptions));
  if (container) return container;
  throw new PhpMatrixError(
    'engine',
    `the image ${options.Image} was removed while it was needed`,
    'The next run makes it again.',
  );
}

/** Never fails: an engine that cannot be reached has lost our lifeline too, and removes the container itself. */
export async function remove(container: Docker.Container): Promise<void> {
  // "v" takes the nameless volumes that a service's image may declare.
  const options = { force: true, v: true, abortSignal: AbortSignal.timeout(30_000) };
  await container.remove(options).catch(() => {});
}
