import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { readSettings } from '../../core/settings.js';
import { tempFolder } from '../../testing/folders.js';
import { clientOptions, findEndpoints } from './endpoint.js';

function machine() {
  const id = createHash('sha256').update('remote').digest('hex');
  const HOME = tempFolder({
    '.docker/config.json': '{"currentContext":"remote"}',
    [`.docker/contexts/meta/${id}/meta.json`]: '{"Endpoints":{"docker":{"Host":"tcp://127.0.0.1:2376"}}}',
    [`.docker/contexts/tls/${id}/docker/ca.pem`]: 'authority',
    'runtime/podman/podman.sock': '',
    'engine/run/docker.sock': '',
  });
  const env = { HOME, XDG_RUNTIME_DIR: `${HOME}/runtime`, PHPMATRIX_ENGINE_DIR: `${HOME}/engine` };
  return { HOME, find: (extra = {}) => findEndpoints(readSettings(env), { ...env, ...extra }) };
}

test('the context comes first and the private engine last', () => {
  const { HOME, find } = machine();
  const addresses = find().map(({ address }) => address);
  expect(addresses[0]).toBe('tcp://127.0.0.1:2376');
  expect(addresses).toContain(`unix://${HOME}/runtime/podman/podman.sock`);
  expect(addresses.at(-1)).toBe(`unix://${HOME}/engine/run/docker.sock`);
  expect(clientOptions(find()[0])).toMatchObject({ protocol: 'https', port: '2376', ca: Buffer.from('authority') });
});

test('an engine that the user names has no stand-in', () => {
  const { find } = machine();
  expect(find({ DOCKER_HOST: 'unix:///x.sock' })).toMatchObject([{ address: 'unix:///x.sock', binding: true }]);
  expect(find({ DOCKER_CONTEXT: 'remote' })).toMatchObject([{ origin: 'context remote', binding: true }]);
  expect(() => find({ DOCKER_CONTEXT: 'gone' })).toThrow('DOCKER_CONTEXT names "gone"');
});
