import { expect, test } from 'vitest';
import { WarningCollector, warningsIn } from './warnings.js';

function collected(log: string) {
  const collector = new WarningCollector();
  for (const line of log.split('\n')) collector.read(line);
  return collector;
}

const clean = collected(`CC ext/a.c
/build/ext/a.c: In function 'f':
/build/ext/a.c:7:3: warning: unused variable 'x' [-Wunused-variable]
    7 |   puts("x.c: warning: quoted");
/build/Zend/zend.h:2:1: warning: shift count >= width of type
CC ext/b.c
/build/Zend/zend.h:2:1: warning: shift count >= width of type
ext/b.c:9: warning: "X" redefined
libtool: warning: remember to finish`).label();
const places = (labels: Record<string, string>) => warningsIn(labels)?.map(({ file, line }) => `${file}:${line}`);

test("a header's warning is listed once", () => {
  expect(warningsIn(clean)).toEqual([
    { file: 'ext/a.c', line: 7, message: "unused variable 'x'", option: '-Wunused-variable' },
    { file: 'ext/b.c', line: 9, message: '"X" redefined' },
    { file: 'Zend/zend.h', line: 2, message: 'shift count >= width of type' },
  ]);
});

test('an incremental build replaces the warnings of the files that it compiled, and keeps the rest', () => {
  const next = collected('CC ext/a.c\next/a.c:8:1: warning: other').label(clean, ['ext/a.c']);
  expect(places(next)).toEqual(['ext/a.c:8', 'ext/b.c:9', 'Zend/zend.h:2']);
});

test('an image without the label has unknown warnings, which is not none', () => {
  expect([warningsIn({}), warningsIn(collected('').label())]).toEqual([undefined, []]);
});
