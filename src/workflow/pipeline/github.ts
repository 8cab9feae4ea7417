import { stringify } from 'yaml';
import type { FanOut } from './fan-out.js';
import {
  type Command,
  DURATION_FILES,
  GITHUB_INSTALL,
  MERGE,
  MERGED,
  planScript,
  SHARDS,
  shardScript,
} from './scripts.js';

const STYLE = { lineWidth: 0, aliasDuplicateObjects: false } as const;
const expression = (text: string): string => `\${{ ${text} }}`;
const UNLESS_CANCELLED = expression('!cancelled()');
const CACHE = {
  path: DURATION_FILES.join('\n'),
  key: `phpmatrix-durations-${expression('github.run_id')}-${expression('github.run_attempt')}`,
};

/** The value of `strategy.matrix`. */
export function githubMatrix({ jobs, pins }: FanOut): object {
  // No branch or test name can then open an expression.
  return { pins: [pins.replaceAll('$', '\\u0024')], job: jobs };
}

/** A workflow for these revisions. */
export function githubWorkflow(plan: FanOut): string {
  const comment =
    '# Written by "phpmatrix plan", with its revisions pinned. "phpmatrix init --ci github" plans at each run.';
  return `${comment}\n${workflow({ shard: shardJob(plan, githubMatrix(plan)), merge: mergeJob([]) })}`;
}

/** The workflow that stays in the repository. It plans each time. */
export function githubStarter(fileWords: string): string {
  const run = `matrix=$(${planScript(fileWords, '--format github-matrix')})\necho "matrix=$matrix" >>"$GITHUB_OUTPUT"`;
  const restore = { uses: 'actions/cache/restore@v6', with: { ...CACHE, 'restore-keys': 'phpmatrix-durations-' } };
  const command = { folder: '.', fileWords, runWords: fileWords };
  return workflow({
    plan: {
      ...job([restore, { id: 'plan', name: 'Pin the revisions', run }]),
      outputs: { matrix: expression('steps.plan.outputs.matrix') },
    },
    shard: { needs: 'plan', ...shardJob(command, expression('fromJSON(needs.plan.outputs.matrix)')) },
    merge: mergeJob([{ if: UNLESS_CANCELLED, uses: 'actions/cache/save@v6', with: CACHE }]),
  });
}

function workflow(jobs: object): string {
  const on = { push: null, pull_request: null, workflow_dispatch: null };
  return stringify({ name: 'phpmatrix', on, permissions: { contents: 'read' }, jobs }, { ...STYLE, nullStr: '' });
}

function shardJob(command: Command, matrix: unknown): object {
  const of = (key: string): string => expression(`matrix.${key}`);
  const env = { SHARD: of('job.shard'), SHARD_NUMBER: of('job.number'), SHARD_ARCH: of('job.arch'), PINS: of('pins') };
  return {
    name: `shard ${env.SHARD} (${env.SHARD_ARCH})`,
    strategy: { 'fail-fast': false, matrix },
    ...job([
      { name: 'Build and test', env, run: shardScript(command).join('\n') },
      upload(`phpmatrix-shard-${env.SHARD_NUMBER}`, SHARDS),
    ]),
  };
}

function mergeJob(last: readonly object[]): object {
  const download = {
    uses: 'actions/download-artifact@v8',
    with: { pattern: 'phpmatrix-shard-*', path: SHARDS, 'merge-multiple': true },
  };
  return {
    needs: 'shard',
    if: UNLESS_CANCELLED,
    ...job([download, { run: MERGE }, upload('phpmatrix', MERGED), ...last]),
  };
}

function upload(name: string, path: string): object {
  const choices = { name, path, 'include-hidden-files': true, overwrite: true };
  return { if: UNLESS_CANCELLED, uses: 'actions/upload-artifact@v7', with: choices };
}

function job(steps: readonly object[]): object {
  const install = {
    name: 'Install phpmatrix',
    env: { PHPMATRIX_PACKAGE: expression('vars.PHPMATRIX_PACKAGE') },
    run: GITHUB_INSTALL,
  };
  return {
    'runs-on': 'ubuntu-latest',
    steps: [
      { uses: 'actions/checkout@v7', with: { 'persist-credentials': false } },
      { uses: 'actions/setup-node@v7', with: { 'node-version': 24, 'package-manager-cache': false } },
      ...[install, ...steps],
    ],
  };
}
