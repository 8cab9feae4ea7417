import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'yaml';
import { packageFile } from '../../src/core/files/package-files.js';
import { tempFolder } from '../../src/testing/folders.js';
import { phpmatrix } from './cli.js';

/** Runs the steps of action.yml as GitHub's runner would. A folder for each key in `store` stands for its cache. */
export async function playAction(cwd: string, given: Record<string, string>, store = '', env = {}) {
  const action = parse(readFileSync(packageFile('action.yml'), 'utf8'));
  const defaults = Object.entries(action.inputs).map(([name, input]) => [name, input.default ?? '']);
  const inputs = { ...Object.fromEntries(defaults), ...given };
  const steps = {};
  const temp = tempFolder({ summary: '' });
  const lookUp = (path: string) => path.split('.').reduce((from, key) => from?.[key], { inputs, steps }) ?? '';
  const expand = (values = {}) =>
    Object.fromEntries(
      Object.entries(values).map(([key, text]) => {
        const path = /^\$\{\{ (.*) \}\}$/.exec(text)?.[1] ?? '';
        return [key, path === 'toJSON(inputs)' ? JSON.stringify(inputs) : lookUp(path)];
      }),
    );
  const holds = (condition: string) => {
    const [left, operator, right] = condition
      .split(' ')
      .map((word) => /^'(.*)'$/.exec(word)?.[1] ?? (lookUp(word) || word));
    const known = (word: string) => word.replace(/^(steps|inputs)\..*/, '');
    return condition === 'always()' || (known(left) === known(right)) === (operator === '==');
  };
  let [code, log] = [0, ''];
  for (const step of action.runs.steps) {
    const conditions: string[] = step.if?.split(' && ') ?? [];
    const state = { outcome: 'skipped', outputs: {} };
    steps[step.id] = state;
    if ((code !== 0 && !conditions.includes('always()')) || !conditions.every(holds)) continue;
    state.outcome = 'success';
    const options = expand(step.with);
    if (step.uses?.includes('/save@')) cpSync(options.path, join(store, options.key), { recursive: true });
    else if (step.uses) {
      const key = readdirSync(store).find((name) => name.startsWith(options['restore-keys']));
      if (key) cpSync(join(store, key), options.path, { recursive: true });
      state.outputs['cache-matched-key'] = key;
    } else {
      const output = join(temp, `${step.id}.out`);
      const runner = { GITHUB_ACTIONS: 'true', GITHUB_ACTION_PATH: packageFile('.'), RUNNER_TEMP: temp };
      const files = { GITHUB_OUTPUT: output, GITHUB_STEP_SUMMARY: join(temp, 'summary') };
      const ended = await phpmatrix(resolve(cwd, expand({ at: step['working-directory'] }).at), [step.run], {
        program: ['bash', '-eo', 'pipefail', '-c'],
        env: { ...runner, ...files, ...env, ...expand(step.env) },
      });
      log += ended.err + ended.out;
      code ||= ended.code;
      if (ended.code !== 0) state.outcome = 'failure';
      const lines = existsSync(output) ? readFileSync(output, 'utf8').trim().split('\n') : [];
      state.outputs = Object.fromEntries(lines.map((line) => line.split(/=(.*)/, 2)));
    }
  }
  const { folder } = expand({ folder: action.outputs.folder.value });
  return { code, log, folder, summary: readFileSync(join(temp, 'summary'), 'utf8') };
}
