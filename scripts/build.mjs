// Compiles src/ to a fresh dist/, so that the package never carries the output of a deleted source file.
import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { bundleCommand } from './bundle-command.mjs';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: ['report', 'site'].flatMap((app) =>
    ['tsx', 'css'].map((type) => ({ in: `src/web/${app}/main.${type}`, out: app })),
  ),
  outdir: 'dist/web',
  bundle: true,
  minify: true,
  logLevel: 'warning',
  banner: {
    js: '/*! Includes code of Preact (c) Jason Miller, Prism (c) Lea Verou or uPlot (c) Leon Sorokin, all under the MIT licence. */',
  },
});
execSync('tsc', { stdio: 'inherit' });
// Last, since scripts/setup.sh takes what this writes for a sign that the build is whole.
await bundleCommand();
