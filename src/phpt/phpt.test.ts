import { describe, expect, test } from 'vitest';
import { fc } from '../testing/seeded.js';
import { clausesOf } from './clauses.js';
import { expecting } from './expectation.js';
import { matcherOf } from './expectf.js';
import { bodyOf, parsePhpt } from './sections.js';
import { withGuard, withoutGuard } from './skipif.js';
import { stemOf, twinOf } from './twins.js';

const bytes = (text: string) => Buffer.from(text, 'latin1');
const REST = '--FILE--\n<?php echo "\xff"; ?>\n--EXPECT--\n\xff';

describe('adding a guard', () => {
  test.each([
    ['', '--SKIPIF--\n<?php G; ?>\n'],
    ['--EXTENSIONS--\ngmp\n--INI--\na=1\n', '--EXTENSIONS--\ngmp\n--SKIPIF--\n<?php G; ?>\n--INI--\na=1\n'],
    ['--SKIPIF--\n', '--SKIPIF--\n<?php G; ?>\n'],
    ['--SKIPIF--\n<?php die("xfail"); ?>\n', '--SKIPIF--\n<?php G; ?>\n<?php die("xfail"); ?>\n'],
    ['--SKIPIF--\n<?php\n\told();\n', '--SKIPIF--\n<?php\n\tG;\n\told();\n'],
    ['--SKIPIF--\n<?php // why\nold();\n', '--SKIPIF--\n<?php G; ?>\n<?php // why\nold();\n'],
    [
      '--SKIPIF--\n<?php\n// why\ndeclare(strict_types=1);\nnamespace A;\nold();\n',
      '--SKIPIF--\n<?php\n// why\ndeclare(strict_types=1);\nnamespace A;\nG;\nold();\n',
    ],
    [
      '--SKIPIF--\n<?php declare(strict_types=1); old(); ?>\n',
      '--SKIPIF--\n<?php declare(strict_types=1); G; old(); ?>\n',
    ],
  ])('to %j, with either line ending', (before, after) => {
    for (const eol of ['\n', '\r\n']) {
      const file = (sections: string) => `--TEST--\nt\n${sections}${REST}`.replaceAll('\n', eol);
      expect(withGuard(bytes(file(before)), 'G;').toString('latin1')).toBe(file(after));
    }
  });

  test('only ever inserts, and taking the guard out leaves every other section', () => {
    const line = fc.constantFrom(
      '--SKIPIF--',
      '--INI--',
      '--CLEAN--x',
      '<?php',
      '<?php a(); ?>',
      '',
      ' --FILE--',
      '\xe9\0',
      'a\r--FILE--',
    );
    fc.assert(
      fc.property(fc.uniqueArray(line), fc.constantFrom('\n', '\r\n'), (lines, eol) => {
        const before = ['--TEST--', ...lines, REST].join(eol);
        const after = withGuard(bytes(before), 'G;');
        const text = after.toString('latin1');
        const shared = [...before].findIndex((character, index) => character !== text[index]);
        expect(text.endsWith(before.slice(shared))).toBe(true);
        expect(bodyOf(parsePhpt(after), 'SKIPIF')).toContain('G;');
        expect(withoutGuard(after)).toEqual(withoutGuard(bytes(before)));
      }),
    );
  });
});

describe('expecting the output', () => {
  const rewrite = (kind: string, expected: string, output: string) => {
    const [head, tail] = ['--TEST--\nt\n--FILE--\nf\n', '--CLEAN--\nc'];
    const mismatch = { expected: bytes(expected), output: bytes(output), root: '/php' };
    const text = expecting(bytes(`${head}--${kind}--\n${expected}\n${tail}`), mismatch).toString('latin1');
    expect([text.startsWith(head), text.endsWith(tail)]).toEqual([true, true]);
    return text.slice(head.length, -tail.length - 1);
  };

  test.each([
    ['EXPECT', 'int(1)', 'float(1) 100%d \xff', '--EXPECT--\nfloat(1) 100%d \xff'],
    ['EXPECTF', 'a %d\nint(%d)\n%s b', 'a 5\nfloat(1)\nnew\nx b', '--EXPECTF--\na %d\nfloat(1)\nnew\n%s b'],
    ['EXPECTF', 'a\n%A\nint(1)\n%r[xy]%r', 'a\n1\n2\nfloat(1)\ny', '--EXPECTF--\na\n%A\nfloat(1)\n%r[xy]%r'],
    ['EXPECTF', '%d', '%d of 5%', '--EXPECTF--\n%r%%rd of 5%'],
    [
      'EXPECT',
      'a',
      'Warning: x in /php/my tests/a.php on line 3\n#0 /php/a.inc(7): f()\n/usr/php/a',
      '--EXPECTF--\nWarning: x in %s on line %d\n#0 %s(%d): f()\n/usr/php/a',
    ],
    ['EXPECT', 'a', '--FILE--', '--EXPECTF--\n%r-%r-FILE--'],
    ['EXPECTREGEX', '\\d+', 'a.b', '--EXPECT--\na.b'],
    ['EXPECT', '', 'a', '--EXPECT--\na'],
  ])('%s %j becomes %j', (kind, expected, output, result) => {
    expect(rewrite(kind, expected, output)).toBe(result);
  });

  test('keeps CRLF, and a missing last line ending', () => {
    const mismatch = { expected: bytes('%d\nb'), output: bytes('1\nc'), root: '/php' };
    expect(expecting(bytes('--TEST--\r\n--EXPECTF--\r\n%d\r\nb'), mismatch).toString()).toBe(
      '--TEST--\r\n--EXPECTF--\r\n%d\r\nc',
    );
  });

  test('the new pattern always matches the output', () => {
    const text = (...words: string[]) =>
      fc
        .array(fc.constantFrom(...words, '\n', '\n', 'a', '1', '(', '%'), { minLength: 1, maxLength: 12 })
        .map((all) => all.join('').trim() || 'a');
    fc.assert(
      fc.property(text('%d', '%s', '%A', '%a'), text('%d', '%r', '--INI--', '/php/x.php'), (expected, output) => {
        expect(matcherOf(rewrite('EXPECTF', expected, output).replace('--EXPECTF--\n', ''))(output)).toBe(true);
      }),
      { numRuns: 500 },
    );
  });
});

test('clauses are read from the top level of a guard alone', () => {
  const skipif = `<?php // if (A) die("skip comment");
    if (PHP_INT_SIZE != 8 || (PHP_ZTS)) { die("skip: a; b) $x"); }
    if (WIN) { if (B) die('skip nested'); }
    extension_loaded("gmp") or exit('SKIP gmp') ?>
    <?php if (C) die('xfail'); if (D and E) print "skip";`;
  expect(clausesOf(skipif)).toEqual([
    { conditions: ['PHP_INT_SIZE!=8', 'PHP_ZTS'], message: ': a; b)' },
    { conditions: ["!(extension_loaded('gmp'))"], message: 'gmp' },
    { conditions: ['D&&E'], message: '' },
  ]);
});

test('a clause is read whatever follows it, and nothing but a skip makes one', () => {
  const token = fc.constantFrom('if', '(', ')', '{', '}', 'die', '"skip"', '"', ';', '||', '/*', '?>', 'A');
  fc.assert(
    fc.property(fc.array(token), (tokens) => {
      const [first, ...rest] = clausesOf(`if (B || C) die("skip why"); ${tokens.join(' ')}`);
      expect(first).toEqual({ conditions: ['B', 'C'], message: 'why' });
      expect(rest.length).toBeLessThanOrEqual(tokens.filter((one) => one === '"skip"').length);
    }),
  );
});

test('twins share a stem', () => {
  const names = ['a_32bit', 'a-64bit', 'a_64', 'a64bit', 'a_32bits', 'a'].map((name) => stemOf(`x_64/${name}.phpt`));
  expect(new Set(names)).toEqual(new Set(['x_64/a.phpt']));
  expect(['crc32.phpt', 'bug_6432.phpt', 'a_64bit_2.phpt'].map(stemOf)).toEqual([
    'crc32.phpt',
    'bug_6432.phpt',
    'a_2.phpt',
  ]);
  expect([twinOf('a.phpt', 4), twinOf('a_32bit.phpt', 8)]).toEqual(['a_32bit.phpt', 'a_64bit.phpt']);
});
