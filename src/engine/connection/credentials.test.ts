import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../testing/folders.js';
import { credentialsFor } from './credentials.js';

const HELPER = `#!/bin/sh
case $(cat) in
one.example) echo '{"Username":"me","Secret":"pa55"}' ;;
two.example) echo '{"Username":"<token>","Secret":"t0ken"}' ;;
odd.example) echo 'pa55' ;;
*) echo 'credentials not found in native keychain' && exit 1 ;;
esac`;

function lookUp(config: object, image: string) {
  const folder = tempFolder({ 'config.json': JSON.stringify(config), 'docker-credential-test': HELPER });
  chmodSync(join(folder, 'docker-credential-test'), 0o755);
  return credentialsFor(image, { DOCKER_CONFIG: folder, PATH: `${folder}:${process.env.PATH}` });
}

test('a login in the file goes to its own registry alone', async () => {
  const auths = {
    'https://one.example:5000/v2/': { auth: btoa('me:pa:55') },
    'https://index.docker.io/v1/': { auth: btoa('hub:x') },
  };
  const images = ['one.example:5000/a/b:c', 'one.example/a', 'team/php', 'debian:12'];
  const found = await Promise.all(images.map((image) => lookUp({ auths }, image)));
  expect(found.map(({ username }) => username)).toEqual(['me', undefined, 'hub', 'hub']);
  expect(found[0].password).toBe('pa:55');
});

test('a helper gives a password, a token or nothing, and its reply is never shown', async () => {
  expect(await lookUp({ credsStore: 'gone', credHelpers: { 'one.example': 'test' } }, 'one.example/a')).toMatchObject({
    password: 'pa55',
  });
  const ask = (host: string) => lookUp({ credsStore: 'test' }, `${host}.example/a`);
  expect(await ask('two')).toEqual({ serveraddress: 'two.example', identitytoken: 't0ken' });
  expect(await ask('three')).toEqual({ serveraddress: 'three.example' });
  await expect(ask('odd')).rejects.toThrow(/^docker-credential-test gave no credentials for odd.example$/);
});

test('a damaged file is named, and not taken for one without logins', async () => {
  const DOCKER_CONFIG = tempFolder({ 'config.json': '{ "auths": {}, }' });
  await expect(credentialsFor('one.example/a', { DOCKER_CONFIG })).rejects.toThrow(
    'config.json cannot be read as JSON',
  );
});
