import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadMatrix } from '../matrix/definition/load.js';
import { parsePins } from '../matrix/pins.js';
import { planCells } from '../runtime/plan-cells.js';
import { phpmatrix, phpmatrixWith } from '../testing/cli.js';
import { commitAll, git, tempFolder, writeFiles } from '../testing/folders.js';
import { serveReleases } from '../testing/release-site.js';

const MATRIX = 'matrix: { php: debian:8.2, arch: [amd64, i386] }';

/** What GitHub's own parser and schema say against a workflow. */
async function faultsOf(content: string): Promise<string[]> {
  // It imports JSON in a way that only a bundler reads.
  const outfile = join(tempFolder(), 'parser.cjs');
  buildSync({ entryPoints: ['@actions/workflow-parser'], bundle: true, platform: 'node', outfile });
  const { convertWorkflowTemplate, NoOperationTraceWriter, parseWorkflow } = createRequire(outfile)(outfile);
  const { context, value } = parseWorkflow({ name: 'workflow.yml', content }, new NoOperationTraceWriter());
  if (value) await convertWorkflowTemplate(context, value);
  return context.errors.getErrors().map(({ message }) => message);
}

test("every workflow that we write is valid by GitHub's schema", async () => {
  const cwd = tempFolder({ '.git/HEAD': '', 'phpmatrix.yml': MATRIX });
  const { out } = await phpmatrix(cwd, 'plan', '--format', 'github', '--shards', '3');
  expect((await phpmatrix(cwd, 'init', '--ci', 'github', '--nightly', 'github')).code).toBe(0);
  const written = ['phpmatrix', 'phpmatrix-nightly'].map((name) =>
    readFileSync(join(cwd, `.github/workflows/${name}.yml`), 'utf8'),
  );
  for (const text of [out, ...written]) expect(await faultsOf(text)).toEqual([]);
  expect(await faultsOf(out.replace('needs: shard', 'needs: other'))).not.toEqual([]);

  const { matrix } = parse(out).jobs.shard.strategy;
  expect(matrix.job.map(({ shard, arch }) => `${shard} ${arch}`)).toEqual(['1/3 amd64', '2/3 i386', '3/3 i386']);
  expect(JSON.parse((await phpmatrix(cwd, 'plan', '--format', 'github-matrix', '--shards', '3')).out)).toEqual(matrix);
  expect((await phpmatrix(cwd, 'init', '--ci', 'github')).code).toBe(2);
});

test('a plan pins branches, tags, pull requests, releases, ranges and patterns', async () => {
  const repository = tempFolder({ file: '1' });
  const first = commitAll(repository);
  git(repository, 'tag', '-am', 'tag', 'v1');
  git(repository, 'branch', 'PHP-8.4');
  git(repository, 'update-ref', 'refs/pull/7/head', first);
  const second = commitAll(writeFiles(repository, { file: '2' }));
  const site = await serveReleases({ '8.3.2': Buffer.of(1), '8.2.9': Buffer.of(2) });
  const php = ['git:master', 'git:v1', 'pr:7', '>=8.2', 'git:PHP-8.*'];
  const context = { cwd: tempFolder(), env: { PHPMATRIX_GIT_URL: repository, PHPMATRIX_RELEASES_URL: site.url } };
  const { out, err } = await phpmatrixWith(
    context,
    'plan',
    '--format',
    'gitlab',
    '--arch',
    'amd64',
    '--php',
    php.join(),
  );
  const pins = parsePins(parse(out)?.['.shard'].variables.PINS ?? err);
  expect(pins.revisions).toEqual({
    master: second,
    v1: first,
    pr7: first,
    '8.2': '8.2.9',
    '8.3': '8.3.2',
    'PHP-8.4': first,
  });

  // With neither the site nor the repository to ask.
  const matrix = await loadMatrix({ cwd: context.cwd, php, arch: ['amd64'] });
  const cells = await planCells(matrix, { pins, signal: AbortSignal.abort() });
  expect(cells.map(({ target }) => target.php)).toEqual(Object.keys(pins.revisions));
  expect(await phpmatrixWith(context, 'plan', '--format', 'gitlab', '--php', 'git:nope')).toMatchObject({
    code: 3,
    out: '',
  });
});

test('arguments reach the jobs as text, or are refused', async () => {
  const root = tempFolder({ '.git/HEAD': '', "it's here/m y.yml": MATRIX });
  const plan = (...args: string[]) =>
    phpmatrix(join(root, "it's here"), 'plan', '-f', 'm y.yml', '--format', 'gitlab', ...args);
  const { script } = parse((await plan('$(echo x); *')).out)['.shard'];
  const program = `phpmatrix() { [ $1 != run ] || printf '%s|' "$PWD" "$2" "$3"; }\n${script.join('\n')}`;
  expect(execFileSync('sh', ['-ec', program], { cwd: root, encoding: 'utf8' })).toBe(
    `${root}/it's here|--file=m y.yml|$(echo x); *|`,
  );
  expect((await plan(`\${{ secrets.KEY }}`)).code).toBe(2);
});

test('init --ci gitlab leaves a pipeline that is there alone', async () => {
  const cwd = tempFolder({ '.gitlab-ci.yml': 'mine' });
  expect((await phpmatrix(cwd, 'init', '--ci', 'gitlab')).out).toContain('Add "include: .gitlab/phpmatrix.yml"');
  expect(readFileSync(join(cwd, '.gitlab-ci.yml'), 'utf8')).toBe('mine');
});

test('engines and the registry are checked with their place, and shown by plan', async () => {
  const plan = (text: string) => phpmatrix(tempFolder({ 'phpmatrix.yml': `${MATRIX}\n${text}` }), 'plan');
  expect((await plan('engines: { x86: ssh://me@old-box }')).out).toMatch(/8\.2-i386 .* on ssh:\/\/me@old-box/);
  for (const [text, message] of [
    ['engines: { i386: ssh://-oProxyCommand=x }', 'names no engine'],
    ['engines: { i386: "ssh://me:s3cr3t@box" }', 'without a password'],
    ['engines: { i368: box }', 'i386'],
    ['engines: { i386: a, x86: b }', 'has an engine already'],
    ['engines: { i386: { tls: certs } }', '"host" is missing'],
    ['cache: { registry: https://registry.example/php }', 'without https://'],
    ['cache: { push: no }', '"registry" is missing'],
  ]) {
    const { code, err } = await plan(text);
    expect([code, err.includes('phpmatrix.yml:2:'), err]).toEqual([2, true, expect.stringContaining(message)]);
  }
});
