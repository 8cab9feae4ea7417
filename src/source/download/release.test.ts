import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packFiles } from '../../engine/archive.js';
import { fetchContext } from '../../testing/fetch-context.js';
import { miniaturePhp } from '../../testing/folders.js';
import { serveReleases } from '../../testing/release-site.js';
import { versionOf } from '../tree.js';
import { releaseTree } from './release.js';
import { expandRange } from './release-index.js';

async function setUp() {
  const tarball = async (version: string) => {
    const files = Object.entries(miniaturePhp(version)).map(([path, text]) => ({
      path: `php-${version}/${path}`,
      kind: 'file' as const,
      content: Buffer.from(text),
    }));
    return [version, gzipSync(await buffer(packFiles(files)))] as const;
  };
  const versions = ['8.10.1', '8.2.32', '8.2.9', '8.1.4', '7.4.33', '7.3.33'];
  const site = await serveReleases(Object.fromEntries(await Promise.all(versions.map(tarball))), ['8.2', '8.10']);
  const context = fetchContext({ PHPMATRIX_RELEASES_URL: site.url });
  return { site, context, fetch: async (version: string) => versionOf(await releaseTree(version, context), version) };
}

test('a minor version is its newest patch, downloaded once', async () => {
  const { site, fetch } = await setUp();
  expect([await fetch('8.2'), await fetch('8.2.32'), await fetch('8.2.9'), await fetch('8.1')]).toEqual([
    '8.2.32',
    '8.2.32',
    '8.2.9',
    '8.1.4',
  ]);
  expect(site.downloads).toEqual(['8.2.32', '8.2.9', '8.1.4']);
});

test.each([
  ['>=8.1', ['8.1', '8.2', '8.10']],
  ['<8.2.10', ['7.4', '8.1', '8.2.9']],
  ['supported', ['8.2', '8.10']],
])('%s expands to %j', async (range, expected) => {
  const { context } = await setUp();
  expect(await expandRange(range, context.settings, context.signal)).toEqual(expected);
});

test('a version that does not exist is named', async () => {
  const { context, fetch } = await setUp();
  await expect(fetch('8.2.99')).rejects.toMatchObject({
    message: 'there is no release of PHP 8.2.99',
    hint: expect.stringContaining('8.10.1, 8.2.32, 8.1.4'),
  });
  await expect(fetch('9.0')).rejects.toThrow('there is no release of PHP 9.0');
  await expect(expandRange('>=9', context.settings, context.signal)).rejects.toThrow('no PHP release matches');
});

test('a wrong checksum is refused and not cached', async () => {
  const { site, context, fetch } = await setUp();
  site.faults.push((response) => response.end('something else'));
  await expect(fetch('8.2')).rejects.toThrow(/has the SHA-256 checksum \w+, but should have/);
  expect(readdirSync(join(context.settings.cacheDir, 'downloads'))).toEqual([]);
  expect(await fetch('8.2')).toBe('8.2.32');
});

test('a download that is cut off or rate-limited is tried again', async () => {
  const { site, fetch } = await setUp();
  site.faults.push(
    (response, tarball) =>
      response
        .writeHead(200, { 'content-length': tarball.length })
        .write(tarball.subarray(0, 20), () => response.destroy()),
    (response) => response.writeHead(429).end(),
  );
  expect(await fetch('8.2')).toBe('8.2.32');
  // One of them asks for the rest alone, which this server cannot give.
  expect(site.downloads).toHaveLength(4);
});

test('a redirect is followed, and what it leads to must still have the checksum', async () => {
  const { site, fetch } = await setUp();
  const redirect = (location: string) => (response) => response.writeHead(302, { location }).end();
  site.faults.push(redirect('/releases/index.php?json'), redirect('/distributions/php-8.2.32.tar.xz?again'));
  await expect(fetch('8.2')).rejects.toThrow('SHA-256 checksum');
  expect(await fetch('8.2')).toBe('8.2.32');
});

test('a download that was damaged in the cache is fetched again', async () => {
  const { site, context, fetch } = await setUp();
  const { checksum = '' } = (await releaseTree('8.2', context)).revision;
  rmSync(join(context.settings.cacheDir, 'trees'), { recursive: true });
  writeFileSync(join(context.settings.cacheDir, 'downloads', checksum), 'damaged');
  expect(await fetch('8.2')).toBe('8.2.32');
  expect(site.downloads).toHaveLength(2);
});

test('with the site down, the cache serves what it has, and the error offers debian: for the rest', async () => {
  const { site, context, fetch } = await setUp();
  await Promise.all([fetch('8.2'), fetch('8.2.9')]);
  site.close();
  expect(await fetch('8.2.9')).toBe('8.2.9');
  expect(context.warnings).toEqual([]);
  expect(await fetch('8.2')).toBe('8.2.32');
  expect(context.warnings).toEqual([expect.stringContaining('may not be the newest 8.2')]);
  await expect(fetch('7.4.33')).rejects.toMatchObject({ hint: expect.stringContaining('Use debian:7.4 instead') });
  await expect(fetch('8.1')).rejects.toMatchObject({ hint: expect.not.stringContaining('debian:') });
});
