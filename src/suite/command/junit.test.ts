import { expect, test } from 'vitest';
import { decodeText } from '../../core/text/decode.js';
import { byCaseName } from './cases.js';
import { readJunit } from './junit.js';

const read = (xml: string) => Object.fromEntries(byCaseName('s', readJunit(xml, 'r.xml')));

const PHPUNIT = String.raw`<?xml version="1.0" encoding="UTF-8"?>
<testsuites><testsuite name="unit" errors="2" failures="1">
 <testsuite name="Acme\SumTest" file="/php/project/tests/SumTest.php" errors="2" failures="1">
  <testcase name="testOk" class="Acme\SumTest" classname="Acme.SumTest" time="0.0126"/>
  <testsuite name="Acme\SumTest::testAdd" failures="1">
   <testcase name="testAdd with data set &quot;&lt;big&gt;&quot;" class="Acme\SumTest" file="/php/project/tests/SumTest.php" line="9">
    <failure type="Failed">Acme\SumTest::testAdd with data set "&lt;big&gt;" (1)
Failed asserting that 1 is 2.

/php/project/tests/SumTest.php:11</failure>
   </testcase>
  </testsuite>
  <testcase name="testThrows" classname="Acme.SumTest"><error type="TypeError"/></testcase>
  <testcase name="testIdle" class="Acme\SumTest"><error type="PHPUnit\Framework\RiskyTestError">Risky</error></testcase>
  <testcase name="testLater" class="Acme\SumTest"><skipped/></testcase>
 </testsuite>
</testsuite></testsuites>`;

test("PHPUnit's dialect", () => {
  expect(read(PHPUNIT)).toMatchObject({
    's/Acme/SumTest::testOk': { status: 'passed', ms: 13 },
    's/Acme/SumTest::testAdd with data set "<big>"': {
      ...{ status: 'failed', reason: 'Failed asserting that 1 is 2.', file: 'tests/SumTest.php', line: 9 },
      detail: expect.stringContaining('\ntests/SumTest.php:11'),
    },
    's/Acme/SumTest::testThrows': { status: 'failed', reason: 'TypeError' },
    's/Acme/SumTest::testIdle': { status: 'warned' },
    's/Acme/SumTest::testLater': { status: 'skipped' },
  });
});

test("atoum's dialect, where an error may have no case", () => {
  const cases = read(String.raw`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="atoum testsuite">
 <testsuite name="Sum" package="acme\tests\units" tests="4" failures="1" errors="1" skipped="1">
  <testcase name="testOk" time="0.002" classname="acme\tests\units\Sum" assertions="1"/>
  <testcase name="testAdd" classname="acme\tests\units\Sum">
   <failure type="Failure" message="integer::isEqualTo()"><![CDATA[integer(1) is not equal to <2>]]></failure>
  </testcase>
  <testcase name="testDies"><error type="UncompletedMethod"><![CDATA[exit code 255]]></error></testcase>
  <testcase name="testLater" classname="acme\tests\units\Sum"><skipped>PHP extension 'gmp' is not loaded</skipped></testcase>
 </testsuite>
 <testsuite name="Lost" package="acme" tests="0" failures="0" errors="1"/>
</testsuites>`);
  expect(Object.entries(cases).map(([name, { status, reason }]) => [name, status, reason])).toEqual([
    ['s/acme/tests/units/Sum::testOk', 'passed', undefined],
    ['s/acme/tests/units/Sum::testAdd', 'failed', 'integer(1) is not equal to <2>'],
    ['s/acme/tests/units/Sum::testDies', 'failed', 'exit code 255'],
    ['s/acme/tests/units/Sum::testLater', 'skipped', "PHP extension 'gmp' is not loaded"],
    ['s/acme/Lost::(suite)', 'failed', 'it counts failures that no test case has'],
  ]);
});

test('a passing case does not hide a failing one of the same name', () => {
  const cases = read(
    '<testsuite><testcase name="a"><failure/></testcase><testcase name="a"/><testcase name="exit"/></testsuite>',
  );
  expect(Object.entries(cases).map(([name, { status }]) => `${name} ${status}`)).toEqual([
    's::a failed',
    's::a (2) passed',
    's::exit (2) passed',
  ]);
});

test('a file that is cut off anywhere, doubled or of another kind is refused', () => {
  for (let end = 0; end < PHPUNIT.length; end++)
    expect(() => read(PHPUNIT.slice(0, end)), `at ${end}`).toThrow('r.xml');
  expect(() => read('<testsuite/><testsuite/>')).toThrow('r.xml');
  expect(() => read('<html/>')).toThrow('r.xml is not JUnit XML');
});

test.each([
  ['ISO-8859-1', 'latin1'],
  ['UTF-16', 'utf16le'],
  ['UTF-16', 'utf8'],
  ['unheard-of', 'utf8'],
] as const)('a file that says %s and is in %s', (label, encoding) => {
  const xml = `<?xml version="1.0" encoding="${label}"?><testsuite><testcase name="café"/></testsuite>`;
  expect(Object.keys(read(decodeText(Buffer.from(xml, encoding))))).toEqual(['s::café']);
});
