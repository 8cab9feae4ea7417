import { expect, test } from 'vitest';
import { packagesWanted } from './libraries.js';

test.each([
  ['configure: error: Please install libyaml', 'libyaml-dev'],
  ['configure: error: Please reinstall the uuid library distribution', 'uuid-dev'],
  [
    "configure: error: Package requirements (libzstd >= 1.3) were not met:\nPackage 'libzstd', required by 'x', not found",
    'libzstd-dev',
  ],
  ['a.c:3:10: fatal error: snappy.h: No such file or directory', 'libsnappy-dev'],
  ['/usr/bin/ld: cannot find -lz', 'zlib1g-dev'],
  ['a.c:3:10: fatal error: ext/raphf/php_raphf.h: No such file or directory', undefined],
  ['a.c:8:2: error: unknown type name', undefined],
])('%j wants %s', (said, expected) => {
  expect(packagesWanted(said, 'demo')[0]).toBe(expected);
});
