import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { fc } from '../testing/seeded.js';
import { packFiles, unpackFiles } from './archive.js';
import { demultiplex } from './connection/frames.js';

test('frames come apart the same wherever the bytes are cut', async () => {
  const frames = fc.array(fc.tuple(fc.constantFrom(1, 2), fc.uint8Array({ maxLength: 30 })));
  await fc.assert(
    fc.asyncProperty(frames, fc.integer({ min: 1, max: 20 }), async (sent, size) => {
      const wire = Buffer.concat(
        sent.flatMap(([stream, data]) => [Buffer.from([stream, 0, 0, 0, 0, 0, 0, data.length]), data]),
      );
      const chunks = Array.from({ length: Math.ceil(wire.length / size) }, (_, n) =>
        wire.subarray(n * size, (n + 1) * size),
      );
      const received = [];
      for await (const { stream, data } of demultiplex(Readable.from(chunks)))
        received.push(...[...data].map((byte) => [stream, byte]));
      expect(received).toEqual(
        sent.flatMap(([stream, data]) => [...data].map((byte) => [stream === 1 ? 'stdout' : 'stderr', byte])),
      );
    }),
  );
});

const collect = async (tar: AsyncIterable<Buffer>) => {
  const entries = [];
  for await (const { header, content } of unpackFiles(tar))
    entries.push([header.name, header.mode, header.linkname ?? content.toString()]);
  return entries;
};

test('archives keep long and accented names, modes and links', async () => {
  const long = `${'dossier/'.repeat(40)}é.phpt`;
  const tar = packFiles([
    { path: long, kind: 'file', content: Buffer.from('a') },
    { path: 'run', kind: 'executable', content: Buffer.alloc(0) },
    { path: 'link', kind: 'symlink', content: Buffer.from('run') },
  ]);
  expect(await collect(tar)).toEqual([
    [long, 0o644, 'a'],
    ['run', 0o755, ''],
    ['link', 0o755, 'run'],
  ]);
});

test('a file that cannot be read fails the archive', async () => {
  function* files() {
    yield { path: 'a', kind: 'file' as const, content: Buffer.from('a') };
    throw new Error('unreadable');
  }
  await expect(buffer(packFiles(files()))).rejects.toThrow('unreadable');
});

test('an archive that is cut off is an error', async () => {
  const tar = await buffer(packFiles([{ path: 'a', kind: 'file', content: Buffer.alloc(5000) }]));
  await expect(collect(Readable.from([tar.subarray(0, 2000)]))).rejects.toThrow(/unexpected end/i);
});
