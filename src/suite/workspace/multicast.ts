import { CommandFailed } from '../../engine/container.js';
import type { ServiceHost } from './services.js';

/**
 * Routes multicast over the tests' loopback. Without a route no socket can join a group.
 * A second container does it, so that the tests' own never has the capability.
 */
export async function routeMulticast(image: string, { engine, tests, signal }: ServiceHost): Promise<void> {
  const spec = { image, network: tests.network, user: 'root', capabilities: ['NET_ADMIN'] };
  await engine.withContainer(spec, signal, async (container) => {
    try {
      await container.run(['ip', 'route', 'add', '224.0.0.0/4', 'dev', 'lo', 'src', '127.0.0.1']);
    } catch (error) {
      // Where the engine refuses, the few tests that need the route fail and the others still run.
      if (!(error instanceof CommandFailed)) throw error;
    }
  });
}
