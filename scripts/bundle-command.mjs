// Joins the compiled command and its libraries into a few files. Loading the hundreds that they are takes half a second.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** dockerode loads gRPC and an SSH client at its start, for features that we do not use. */
const withoutUnusedClients = {
  name: 'without-unused-clients',
  setup(plugin) {
    plugin.onLoad({ filter: /dockerode.lib.(session|buildkit)\.js$|docker-modem.lib.ssh\.js$/ }, () => ({
      contents: '',
    }));
  },
};

export async function bundleCommand() {
  const { metafile } = await build({
    entryPoints: ['dist/cli/main.js'],
    outdir: 'dist/cli',
    // As deep as core/files/package-files.js, which finds the package's root from its own place.
    chunkNames: 'chunks/[name]-[hash]',
    ...{ bundle: true, splitting: true, allowOverwrite: true, metafile: true },
    ...{ platform: 'node', format: 'esm', logLevel: 'warning' },
    // Few commands need these.
    external: ['badge-maker', 'listr2', 'nodemailer', 'undici', 'xz-decompress'],
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
    plugins: [withoutUnusedClients],
  });
  chmodSync('dist/cli/main.js', 0o755);
  const libraries = Object.keys(metafile.inputs).flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  writeFileSync('dist/cli/LICENCES.txt', [...new Set(libraries)].sort().map(licenceOf).join('\n\n'));
}

function licenceOf(folder) {
  const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const file = readdirSync(folder).find((one) => /^licen[cs]e/i.test(one));
  return `${name}\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : license}`;
}
