import { describe, expect, test } from 'vitest';
import { functionReach } from '../analysis/untested.js';
import { parseLcov } from '../coverage/lcov/reader.js';
import { tracefile } from '../testing/sample-run.js';
import { casesFor } from './cases.js';
import { implementationsOf } from './implementations.js';
import { expectationFor, splitOutput } from './recording.js';
import { type Callable, findCallable, parseReflection } from './reflection.js';

const size: Callable = {
  name: 'size',
  parameters: [
    { name: 'value', type: 'int' },
    { name: 'rest', type: 'array', optional: true, default: '[]', byReference: true },
  ],
  returns: 'int',
};
const callables: Callable[] = [
  { name: 'length', parameters: [] },
  size,
  { class: 'Box', name: 'size', parameters: [] },
  { class: 'Box', name: '__construct', parameters: [{ name: 'width', type: 'int' }] },
];
const reflection = parseReflection(
  [
    'Warning: at start-up',
    ...callables.map((one) => JSON.stringify({ kind: 'callable', ...one })),
    '{"kind":"class","name":"Box","ancestors":[],"instantiable":true,"constructedBy":"Box"}',
    '{"kind":"class","name":"Crate","ancestors":["Box"],"instantiable":true,"constructedBy":"Box"}',
  ].join('\n'),
);

describe('C functions', () => {
  const coverage = parseLcov(
    tracefile(
      'SF:a.c FN:1,zif_size FN:5,zim_Box___construct FN:9,helper DA:1,0 DA:3,0 DA:5,0 DA:7,0 DA:8,0 DA:9,0 end_of_record',
    ),
    'a.info',
  );
  const code = 'PHP_FUNCTION(size)\n{\n\tf();\n}\nPHP_METHOD(Box, __construct)\n{\n\tf();\n}\nvoid helper() {}\n';
  const table = (name: string, entries: string) =>
    `static const zend_function_entry ${name}[] = {\n${entries}\n\tZEND_FE_END\n};\n`;

  test.each([
    [
      'generated from stubs',
      table('ext_functions', '\tZEND_FALIAS(length, size, arginfo)\n\tZEND_FE(size, arginfo)') +
        table('class_Box_methods', '\tZEND_ME(Box, __construct, a, 0)\n\tZEND_ME_MAPPING(size, size, a, 0)'),
    ],
    [
      'with raw entries',
      table('ext_functions', '\tZEND_RAW_FENTRY("length", zif_size, arginfo, 0, NULL, NULL)') +
        table('class_Box_methods', '\tZEND_RAW_FENTRY("size", zif_size, arginfo, ZEND_ACC_PUBLIC, NULL, NULL)'),
    ],
    [
      'written by hand',
      table('functions', '\tPHP_FE(size,\targinfo)\n\tPHP_NAMED_FE(length, PHP_FN(size), arginfo)') +
        table('box_funcs', '\tPHP_ME(Box, __construct, a, 0)\n\tPHP_ME_MAPPING(size, size, a, 0)'),
    ],
  ])('get their names and aliases from tables %s', (_, tables) => {
    const sources = new Map(Object.entries({ 'a.c': code, 'a_arginfo.h': tables }));
    expect(functionReach(implementationsOf(coverage, sources, callables), coverage)).toMatchObject([
      { name: 'Box::__construct', signature: 'Box::__construct(int $width)', line: 5, calls: 0, unreached: 3 },
      { signature: 'size(int $value, array &$rest = []): int', aliases: ['length', 'Box::size'], unreached: 2 },
    ]);
  });

  test('are named by their symbols in a run that has only coverage', () => {
    expect(implementationsOf(coverage).map(({ names }) => names)).toEqual([
      [{ name: 'size' }],
      [{ name: 'Box::__construct' }],
    ]);
  });
});

test('a name is found as people write it', () => {
  expect(findCallable(reflection, '\\SIZE()')).toMatchObject(size);
  expect(findCallable(reflection, 'crate->size')).toMatchObject({ class: 'Crate', inheritedFrom: 'Box' });
  expect(findCallable(reflection, 'Box::constructor')).toBeUndefined();
});

test('the calls have wrong arguments, integer boundaries, and show what is passed by reference', () => {
  const { basic, error, variation } = casesFor(size, reflection);
  expect(basic.map(({ code }) => code)).toEqual([
    'fn() => size(6)',
    'function () { $rest = []; return [size(6, $rest), $rest]; }',
  ]);
  expect(error.map(({ label }) => label)).toEqual([
    'too few arguments',
    'too many arguments',
    '$value = []',
    '$rest = new stdClass()',
  ]);
  expect(variation.map(({ code }) => code)).toEqual(
    expect.arrayContaining(['2147483647', '2147483648', 'PHP_INT_MIN'].map((value) => `fn() => size(${value})`)),
  );
  expect(casesFor(callables[2], reflection).basic[0].code).toBe('fn() => (new Box(6))->size()');
});

describe('a recording', () => {
  const cases = [{ label: 'a', code: '' }];

  test.each([
    [['int(5) 100%', 'int(5) 100%'], '--EXPECT--', 'int(5) 100%'],
    [['int(5)', 'int(-7)'], '--EXPECTF--', 'int(%i)'],
    [['string(1) "a"', 'string(2) "bc"'], '--EXPECTF--', 'string(%d) "%S"'],
    [['int(1600000000)', 'int(1600000000)'], '--EXPECTF--', 'int(%d)'],
    [['one', 'one\ntwo'], '--EXPECTF--', '%A'],
  ])('of %j expects what every try fits', (outputs, section, expected) => {
    const tries = outputs.map((output) => splitOutput(`-- a --\n${output}\nDone`, cases));
    const setting = { root: '/tree', now: new Date(1_600_000_100_000), all: [tries] };
    expect(expectationFor(cases, tries, setting)).toBe(`${section}\n-- a --\n${expected}\nDone`);
  });

  test('knows the call that ended the script', () => {
    expect(splitOutput('-- a --\nDone\nFatal error', [...cases, { label: 'b', code: '' }]).stoppedIn).toBe('a');
  });
});

test("a call that reaches a frameless handler is the function's own", () => {
  const coverage = parseLcov(
    tracefile(
      'SF:a.c FN:1,zif_size FN:4,zflf_size_1 FN:7,zflf_size_2 FNDA:0,zif_size FNDA:5,zflf_size_1 FNDA:0,zflf_size_2 DA:2,0 DA:5,5 DA:8,0 end_of_record',
    ),
    'a.info',
  );
  expect(functionReach(implementationsOf(coverage, new Map(), [size]), coverage)).toMatchObject([
    { name: 'size', symbol: 'zif_size', calls: 5, lines: 3, unreached: 2 },
  ]);
});
