import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createAtomically, writeAtomically } from '../../core/files/atomic-file.js';
import { packageFile } from '../../core/files/package-files.js';
import { xmlText } from '../export/xml.js';

/** Nothing outside the page's own folder can be loaded, whatever a test has printed. */
const POLICY =
  "default-src 'none'; script-src 'self' file:; style-src 'self' file:; img-src 'self' file: data:; base-uri 'none'; form-action 'none'";
const ICON = `data:image/svg+xml,${encodeURIComponent('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#5b5fc7" d="M1 1h6v6H1zM9 1h6v6H9zM1 9h6v6H1z"/><path fill="#d1344b" d="M9 9h6v6H9z"/></svg>')}`;

export const GENERATOR = '<meta name="generator" content="phpmatrix">';

export interface Shell {
  /** The bundle in dist/web. */
  readonly app: string;
  readonly title: string;
  /** Changes with the data, so that no cache serves an older file under the same name. */
  readonly version: string;
  readonly withoutScripts: string;
  readonly feed?: string;
}

/** Writes the files that show a folder's data. index.html comes last, so a page that exists is whole. */
export async function writeShell(folder: string, { app, title, version, withoutScripts, feed }: Shell): Promise<void> {
  for (const type of ['js', 'css'])
    await createAtomically(join(folder, 'data', `app.${type}`), (to) =>
      copyFile(packageFile(`dist/web/${app}.${type}`), to),
    );
  const query = `?${encodeURIComponent(version)}`;
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
${GENERATOR}
<title>${xmlText(title)}</title>
<link rel="icon" href="${ICON}">
${feed ? `<link rel="alternate" type="application/atom+xml" href="${feed}">\n` : ''}<link rel="stylesheet" href="data/app.css${query}">
<script defer src="data/app.js${query}"></script>
</head>
<body>
<noscript>${xmlText(withoutScripts)}</noscript>
</body>
</html>
`;
  await writeAtomically(join(folder, 'index.html'), html);
}
