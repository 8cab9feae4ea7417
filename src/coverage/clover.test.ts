import { expect, test } from 'vitest';
import { readClover } from './clover.js';
import { formatLcov } from './lcov/writer.js';

const clover = (lines: string) =>
  `<coverage><project><package name="A"><file name="src/a.php"><class name="A"/>${lines}</file></package></project></coverage>`;

test('statements are lines, and methods are functions', () => {
  const xml = clover(`<line num="3" type="method" name="add" count="2"/><line num="5" type="stmt" count="2"/>
    <line num="8" type="method" name="add" count="0"/><line num="9" type="stmt" count="0"/>`);
  const entries = [...formatLcov(readClover(xml, 'c.xml'))].join('').match(/^(SF|FNDA|DA):.*/gm);
  expect(entries).toEqual(['SF:src/a.php', 'FNDA:2,add', 'FNDA:0,add@8', 'DA:5,2', 'DA:9,0']);
});

test.each([clover('<line type="stmt" count="1"/>'), clover('').slice(0, -5), '<coverage><packages/></coverage>'])(
  'a damaged file is refused: %#',
  (xml) => expect(() => readClover(xml, 'c.xml')).toThrow('c.xml'),
);
