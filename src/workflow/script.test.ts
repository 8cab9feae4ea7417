import { expect, test } from 'vitest';
import { iniLine } from '../suite/workspace/project.js';
import { tempFolder } from '../testing/folders.js';
import { scriptOf, snippet } from './script.js';

test.each([
  ['echo 1 // one', '<?php echo 1 // one\n;'],
  ['echo "?>"', '<?php echo "?>"\n;'],
  ['echo 1; ?>text', '<?php echo 1; ?>text'],
  ['\ufeff<?php echo 1;', '<?php echo 1;'],
  ['#!/usr/bin/php\n<?= 1 ?>', '#!/usr/bin/php\n<?= 1 ?>'],
])('the snippet %j runs as %j', (code, script) => {
  expect(snippet(Buffer.from(code)).content.toString()).toBe(script);
});

test('a file comes with its neighbours, and a mistyped one is not taken for code', async () => {
  const cwd = tempFolder({ 'a b.php': Buffer.from('\ufeff<?php é', 'utf16le'), 'lib/c.inc': '' });
  const { content, beside } = await scriptOf('a b.php', cwd);
  expect([content.toString(), beside.map(({ path }) => path)]).toEqual(['<?php é', ['a b.php', 'lib/c.inc']]);
  await expect(scriptOf('ab.php', cwd)).rejects.toThrow('there is no file ab.php');
  await expect(scriptOf('lib', cwd)).rejects.toThrow('cannot read lib');
  await expect(scriptOf(' ', cwd)).rejects.toThrow('there is no code to run');
});

test('a setting is quoted in php.ini where -d would quote it', () => {
  expect(['a=1', 'a=/x;y', 'a=', 'a="b"'].map(iniLine)).toEqual(['a=1\n', 'a="/x;y"\n', 'a=\n', 'a="b"\n']);
});
