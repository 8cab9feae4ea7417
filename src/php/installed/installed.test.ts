import { expect, test } from 'vitest';
import { probeProgram } from '../../platform/elf.js';
import { PLATFORMS } from '../../platform/platforms.js';
import { packageOfExtension, parseIndex, withNeededPackages } from './apt-packages.js';
import { lackedBy, parseDescription, platformOf } from './description.js';

const entry = (name: string, fields = '', arch = 'i386') =>
  `Package: ${name}\nVersion: 1\nArchitecture: ${arch}\n${fields}Filename: ${name}.deb\nSHA256: 0\n`;
const INDEX = parseIndex(
  [
    entry('php-common', 'Depends: psmisc\n', 'all'),
    entry(
      'php8.4-common',
      'Depends: php-common (>= 1:81~), ucf, libssl3t64 (>= 3)\nProvides: php8.4-ctype, php-ctype\n',
    ),
    entry('php8.4-mysql', 'Pre-Depends: php8.4-common (= 1)\nDepends: zlib1g | libz\nProvides: php8.4-pdo-mysql\n'),
  ].join('\n'),
);

test.each([
  ['ctype', 'php8.4-common'],
  ['pdo_mysql', 'php8.4-mysql'],
  ['standard', undefined],
])('the package of %s is %s', (name, expected) => {
  expect(packageOfExtension(INDEX, '8.4', name)?.name).toBe(expected);
});

test("a package brings PHP's others and its libraries, but nothing that installs a second PHP", () => {
  const { unpack, libraries } = withNeededPackages(INDEX, [INDEX[2]]);
  expect(unpack.map(({ name }) => name)).toEqual(['php8.4-common', 'php8.4-mysql']);
  expect(libraries).toEqual(['libssl3t64', 'zlib1g']);
});

test.each(PLATFORMS)('a binary for $arch is known by its header', (platform) => {
  expect(platformOf({ elf: probeProgram(platform).toString('hex', 0, 20) })).toBe(platform);
});

test("an image's modules load once each, in the order of its own settings", () => {
  const php = parseDescription(
    [
      ...['cli\t/bin/php', 'version\t8.5.0RC1', 'builtIn\tZend OPcache', 'loads\textension /m/pdo.so'],
      ...['loads\tzend_extension /m/opcache.so', 'loads\textension /m/pdo.so', 'module\t/m/gd.so', 'module\t/m/pdo.so'],
    ].join('\n'),
    'own',
  );
  expect(php).toMatchObject({ version: '8.5.0', loaded: [{ name: 'pdo' }], spare: [{ name: 'gd' }] });
  expect(lackedBy(php, ['opcache', 'gd', 'intl', 'fpm'])).toEqual(['intl', 'fpm']);
});

test.each([
  ['system\talpine', 'own has no php on its PATH'],
  ['cli\t/bin/php\nversion\t7.3.1', 'own has PHP 7.3.1'],
])('an image that cannot serve says why: %j', (output, message) => {
  expect(() => parseDescription(output, 'own')).toThrow(message);
});
