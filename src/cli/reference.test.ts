// docs/reference.md is made here, from the commands and the schema. "npm run schema" writes it.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../core/files/package-files.js';
import { matrixJsonSchema } from '../matrix/definition/json-schema.js';
import { RUN_ENTRIES } from '../results/run-entries.js';
import { CELL_RECORD } from '../results/schemas/cell-record.js';
import { RUN_RECORD } from '../results/schemas/run-record.js';
import { TEST_RESULT } from '../results/schemas/test-result.js';
import { phpmatrix } from '../testing/cli.js';
import { defineCommands } from './definitions.js';

const program = defineCommands(process, async () => {});
const commands = program.commands.flatMap((one) =>
  one.commands.length > 0
    ? one.commands.map((sub) => [`${one.name()} ${sub.name()}`, sub] as const)
    : [[one.name(), one] as const],
);
const selectors = program.commands.find((one) => one.name() === 'eval').options.slice(0, 9);
const plain = (text: string) => text.replace(/[|<*]/g, '\\$&');
const table = (head: string, rows: string[][]) =>
  [`| ${head} | Meaning |`, '| --- | --- |', ...rows.map(([name, text]) => `| \`${name}\` | ${plain(text)} |`)].join(
    '\n',
  );
const flagRow = ({ flags, description, argChoices }) => [
  flags,
  description + (argChoices ? `: ${argChoices.join(', ')}` : ''),
];

async function commandSection([name, command]): Promise<string> {
  const example = /\nExample:\n {2}(phpmatrix .*)\n/.exec(
    (await phpmatrix('.', ...name.split(' '), '--help')).out,
  )?.[1];
  expect(example, `the example of ${name}`).toContain(`phpmatrix ${name} `);
  const hasSelectors = selectors.every(({ flags }) => command.options.some((option) => option.flags === flags));
  const rows = [
    ...command.registeredArguments.map((one) => [
      one.name().toUpperCase() + (one.variadic ? '…' : ''),
      one.description,
    ]),
    ...command.options.slice(hasSelectors ? selectors.length : 0).map(flagRow),
  ];
  const summary = command.description().replace(/^./, (letter) => letter.toUpperCase());
  return `### \`${name}\`\n\n${summary}.${hasSelectors ? ' It takes the selectors.' : ''}\n\n\`\`\`sh\n${example}\n\`\`\`\n\n${table('Argument', rows)}`;
}

function keyRows(schema, path = ''): string[][] {
  const forms = [schema, ...(schema.anyOf ?? [])];
  return forms.flatMap((form) => [
    ...Object.entries(form.properties ?? {}).flatMap(([key, value]) => {
      const text = [value, ...(value.anyOf ?? [])].find((one) => one.description)?.description;
      return [...(text ? [[path + key, text]] : []), ...keyRows(value, `${path}${key}.`)];
    }),
    ...(form.additionalProperties ? keyRows(form.additionalProperties, `${path}NAME.`) : []),
    ...(form.items ? keyRows(form.items, path) : []),
    ...(form === schema ? [] : (form.anyOf ?? []).flatMap((inner) => keyRows(inner, path))),
  ]);
}

test('the reference is in step with the commands and the schema', async () => {
  const sections = [];
  for (const command of commands) sections.push(await commandSection(command));
  const parts = [
    '# Reference',
    'Made by `npm run schema` from the commands and the validator. The [run folder](run-folder.md) and the\n[environment variables](setup.md#base-image-and-mirrors) have pages of their own.',
    ...['## Commands', 'Every command takes these.', table('Flag', program.options.map(flagRow))],
    ...['### Selectors', table('Flag', selectors.map(flagRow)), ...sections],
    ...['## Matrix keys', table('Key', [...new Map(keyRows(matrixJsonSchema()))])],
  ];
  await expect(`${parts.join('\n\n')}\n`).toMatchFileSnapshot(packageFile('docs/reference.md'));
});

test('the manual has every entry of a run folder, every field of its record, and every variable', () => {
  const read = (path: string) => readFileSync(packageFile(path), 'utf8');
  const fields = Object.keys({ ...RUN_RECORD.shape, ...CELL_RECORD.shape, ...TEST_RESULT.shape }).map(
    (name) => `\`${name}\``,
  );
  const manual = read('docs/run-folder.md');
  expect([...RUN_ENTRIES, ...fields].filter((name) => !manual.includes(name))).toEqual([]);
  const variables = read('src/core/settings.ts').match(/PHPMATRIX_\w+/g);
  expect(variables.filter((name) => !read('docs/setup.md').includes(name))).toEqual([]);
});
