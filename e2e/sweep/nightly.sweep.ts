import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { History } from '../../src/store/history/history.js';
import { writeFiles } from '../../src/testing/folders.js';
import { killedAt, phpt } from '../support/cli.js';
import { CHANNELS, nightlyProject } from '../support/nights.js';

test('killed at any stage, a night leaves its history readable and its news to the next', async () => {
  const [PASS, FAIL] = [phpt('echo 1;', '1'), phpt('echo 2;', '1')];
  const { cwd, history, night } = await nightlyProject({
    'phpmatrix.yml': `matrix: { php: debian:8.2, arch: amd64 }\ntests: t\ncoverage: false\nnightly:\n  keep: 1\n  reruns: 0${CHANNELS}`,
    't/a.phpt': PASS,
  });
  expect((await night()).code).toBe(0);
  const stages = [
    'rename .*/warnings.jsonl',
    'rename .*/junit.xml',
    'rename .*/nights/',
    'rename .*/latest$',
    'rename .*/.discarded',
    'rename .*/site/data/tests',
    'rm .*/outbox.json$',
  ];
  for (const [at, stage] of stages.entries()) {
    const breaks = at % 2 === 0;
    writeFiles(cwd, { 't/a.phpt': breaks ? FAIL : PASS });
    const killed = await night([], killedAt(stage));
    expect(killed.code, stage).toBe(null);
    const opened = await History.open(history, 1, expect.fail);
    expect((await opened.lastResults()).size, stage).toBe(1);

    const next = await night();
    expect([next.code, next.warnings], stage + next.log).toEqual([Number(breaks), []]);
    const subjects = [...killed.mails, ...next.mails].map(({ subject }) => subject);
    expect(subjects, stage).toEqual([`[phpmatrix] 8.2: 1 ${breaks ? 'new failure' : 'test fixed'}, t/a.phpt`]);
    expect(readdirSync(history).sort(), stage).toEqual(['latest', 'nights', 'runs', 'site']);
    expect(readdirSync(join(history, 'runs')), stage).toEqual([next.id]);
    expect(readFileSync(join(history, 'site/badges/status.svg'), 'utf8')).toContain(breaks ? 'failing' : 'passing');
  }
});
