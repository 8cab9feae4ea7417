import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packFiles, plainFiles, unpackFiles } from '../engine/archive.js';
import { AppendFile } from '../store/append-file.js';
import { artefactPath } from '../store/paths.js';
import { tempFolder } from '../testing/folders.js';
import { isOrphan, OWN_MARK, OWN_TAG } from './process-mark.js';
import { LineSplitter } from './text/lines.js';

test('a line without an end, a huge file and an endless log are cut', async () => {
  const lines = new LineSplitter(4);
  expect(['abc', 'def', 'ghi', '\nx\n'].flatMap((piece) => lines.push(Buffer.from(piece)))).toEqual(['abcd', 'x']);

  const entries = [];
  for await (const { header, content } of unpackFiles(
    packFiles(
      plainFiles([
        ['a', 'x'.repeat(1e6)],
        ['b', 'y'],
      ]),
    ),
    3,
  ))
    entries.push([header.size, content.toString()]);
  expect(entries).toEqual([
    [1e6, 'xxx'],
    [1, 'y'],
  ]);

  const path = join(tempFolder(), 'log');
  const log = new AppendFile(path, 4);
  for (const piece of ['abc', 'def', 'ghi']) log.append(piece);
  log.close();
  expect(readFileSync(path, 'utf8')).toMatch(/^abcdef\n\*\* cut by phpmatrix at 4 \w+ \*\*\n$/);
});

test.each(['../../../../x', 'a/../../../../../x'])(
  'a test that calls itself %s writes nothing outside the run',
  (name) => {
    expect(() => artefactPath('/run', 'cell', name, 'diff')).toThrow('points outside the run folder');
  },
);

test('only what a dead process of this machine has made is an orphan', () => {
  const { host, pid } = OWN_MARK;
  const names = [`x-${OWN_TAG}1`, `x-p${host}-999999999-1-1`, `x-p${'0'.repeat(24)}-999999999-1-1`, 'x'];
  expect(names.map(isOrphan)).toEqual([false, true, false, false]);
  // A later process with the same number.
  expect(isOrphan(`x-p${host}-${pid}-1-1`)).toBe(process.platform === 'linux');
});
