// Every parser of our own, on damaged input.

import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { PhpMatrixError } from './core/error.js';
import { parseLcov } from './coverage/lcov/reader.js';
import { formatLcov } from './coverage/lcov/writer.js';
import { mergeTracefiles } from './coverage/merge.js';
import { mergeCoverage } from './coverage/model.js';
import { parsePhpt } from './phpt/sections.js';
import { withoutGuard } from './phpt/skipif.js';
import { TEST_STATUSES } from './results/test-status.js';
import { ResultCollector } from './suite/run-tests/result-collector.js';
import { damaged } from './testing/damage.js';
import { fc } from './testing/seeded.js';

const MANY = { numRuns: 3000 };
const TRACEFILES = [
  'TN:\nSF:a.c\nFN:1,f\nFNDA:2,f\nBRDA:2,0,0,1\nBRDA:2,0,1,-\nDA:1,2\nDA:2,0\nLF:2\nend_of_record\n',
  'SF:b.c\nVER:1\nFNL:0,1,3\nFNA:0,1e3,g(a, b)\nBRDA:2,e0,x > 1,0\nDA:2,-1,sum\nend_of_record\n',
];

function outcomeOf(text: string): string {
  try {
    return [...formatLcov(parseLcov(text, 'x.info'))].join('');
  } catch (error) {
    if (!(error instanceof PhpMatrixError)) throw error;
    return `refused at ${/^x\.info:(\d+) /.exec(error.message)?.[1] ?? expect(error.message).toContain('two revisions')}`;
  }
}

test('a tracefile is refused with its line, or read as the slow way reads it, into what can be written and read again', () => {
  const property = (text: string) => {
    const outcome = outcomeOf(text);
    // A space at its end keeps a line from the quick way.
    expect(outcomeOf(text.replaceAll('\n', ' \n'))).toBe(outcome);
    if (!outcome.startsWith('refused')) expect(outcomeOf(outcome)).toBe(outcome);
  };
  fc.assert(fc.property(damaged(...TRACEFILES), property), MANY);
});

test('merging tracefiles that repeat their form equals adding them one by one', async () => {
  const counts = fc.array(fc.constantFrom('0', '3', '9007199254740991'), { minLength: 4, maxLength: 4 });
  const file = fc
    .tuple(fc.nat(5), counts, fc.boolean())
    .map(
      ([form, [a, b, c, d], reached]) =>
        `SF:a.c\nFN:1,f\nFNDA:${a},f\nBRDA:2,0,0,${reached ? b : '-'}\nDA:1,${c}\nDA:${2 + form},${d}\nend_of_record\n`,
    );
  const property = async (texts: string[]) => {
    const { coverage } = await mergeTracefiles(
      texts.map((text) => ({ name: 'x', open: () => Readable.from([Buffer.from(text)]) })),
    );
    expect([...formatLcov(coverage)]).toEqual([
      ...formatLcov(mergeCoverage(texts.map((text) => parseLcov(text, 'x')))),
    ]);
  };
  await fc.assert(fc.asyncProperty(fc.array(file, { minLength: 1, maxLength: 12 }), property));
});

test("whatever the runner says, a selected test has one result or none, and passes only by the runner's record", () => {
  const records = damaged(
    'START\t/php/a.phpt\nEND\t5\texit\t0\t/php/a.phpt\nPASSED\t/php/a.phpt\nEND\t9\tsignal\t11\t/php/b.phpt\nFAILED\t/php/b.phpt\n',
  );
  const log = damaged(
    'PASS A [a.phpt] \nTEST 2/2 [b.phpt]\rFAIL B [x] [b.phpt] \nSKIP C [c.phpt] reason: no\nNumber of tests : 2\n',
  );
  const property = (recorded: string, logged: string) => {
    const names = ['a.phpt', 'b.phpt', 'c.phpt'];
    const collector = new ResultCollector(new Map(names.map((name) => [name, name])));
    const results = [
      ...logged.split('\n').flatMap((line) => collector.readLog(line)),
      ...recorded.split('\n').flatMap((line) => collector.readRecord(line)),
      ...collector.close(),
    ].map(({ result }) => result);
    expect([...results.map((result) => result.test), ...collector.unreported].sort()).toEqual(names);
    for (const { test: name, status, ms = 0 } of results) {
      expect([TEST_STATUSES.includes(status), Number.isFinite(ms)]).toEqual([true, true]);
      if (status === 'passed') expect(recorded).toMatch(new RegExp(`(^|\\n)PASSED\\t(/php/)?${name}`));
    }
  };
  fc.assert(fc.property(records, log, property), MANY);
});

test("a test's sections cover it without gap or overlap, and taking out its guard leaves the others", () => {
  const sample = '--TEST--\nA\n--SKIPIF--\n<?php die("skip");\n--FILE--\r\n<?php echo "--X--";\n--EXPECT--\n--X--';
  const othersIn = (content: Buffer) => {
    const { text, sections } = parsePhpt(content);
    const all = sections.map(({ name, start, end }) => [name, text.slice(start, end)]);
    expect(text.slice(0, sections[0]?.start) + all.map(([, part]) => part).join('')).toBe(content.toString('latin1'));
    return all.filter(([name]) => !name.startsWith('SKIPIF'));
  };
  const property = (text: string) =>
    void expect(othersIn(withoutGuard(Buffer.from(text)))).toEqual(othersIn(Buffer.from(text)));
  fc.assert(fc.property(damaged(sample), property), MANY);
});
