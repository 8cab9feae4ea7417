// docs/reference.md is made here, from the commands and the schema. "npm run schema" writes it.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageFile } from '../core/files/package-files.js';
import { matrixJsonSchema } from '../matrix/definition/json-schema.js';
import { phpmatrix } from '../testing/cli.js';
import { code, MADE_FROM, markdownTable } from '../testing/markdown.js';
import { defineCommands } from './definitions.js';

const program = defineCommands(process, async () => {});
const commands = program.commands.flatMap((one) =>
  one.commands.length > 0
    ? one.commands.map((sub) => [`${one.name()} ${sub.name()}`, sub] as const)
    : [[one.name(), one] as const],
);
const selectors = program.commands.find((one) => one.name() === 'eval').options.slice(0, 9);
const table = (head: string, rows: string[][]) =>
  markdownTable(
    [head, 'Meaning'],
    rows.map(([name, text]) => [code(name), text.replace(/[<*]/g, '\\$&')]),
  );
const flagRow = ({ flags, description, argChoices }) => [
  flags,
  description + (argChoices ? `: ${argChoices.join(', ')}` : ''),
];

async function commandSection([name, command]): Promise<string> {
  const { out } = await phpmatrix('.', ...name.split(' '), '--help');
  const example = out.split('\nExamples:\n')[1].replace(/^ {2}/gm, '').trim();
  expect([2, 3], `the examples of ${name}`).toContain(example.split(`\nphpmatrix ${name}`).length - 1);
  const hasSelectors = selectors.every(({ flags }) => command.options.some((option) => option.flags === flags));
  const rows = [
    ...command.registeredArguments.map((one) => [
      one.name().toUpperCase() + (one.variadic ? '…' : ''),
      one.description + (one.argChoices ? `: ${one.argChoices.join(', ')}` : ''),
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
      const choices = value.enum && !value.enum.includes(true) ? ` One of: ${value.enum.join(', ')}.` : '';
      return [...(text ? [[path + key, text + choices]] : []), ...keyRows(value, `${path}${key}.`)];
    }),
    ...(form.additionalProperties ? keyRows(form.additionalProperties, `${path}NAME.`) : []),
    ...(form.items ? keyRows(form.items, path) : []),
    ...(form === schema ? [] : (form.anyOf ?? []).flatMap((inner) => keyRows(inner, path))),
  ]);
}

const inputRows = Object.entries(parse(readFileSync(packageFile('action.yml'), 'utf8')).inputs).map(([name, input]) => [
  name,
  input.description + (input.default ? ` By default \`${input.default}\`.` : ''),
]);

test('the reference is in step with the commands and the schema', async () => {
  const sections = [];
  for (const command of commands) sections.push(await commandSection(command));
  const parts = [
    '# Commands and keys',
    `This page lists every command, flag and key of the matrix file. ${MADE_FROM} the commands and the validator.`,
    ...['## Commands', 'Every command takes these.', table('Flag', program.options.map(flagRow))],
    ...[
      '### Selectors',
      'These choose the cells, and replace the values of the matrix file. A list takes commas, or a repeated flag.',
      table('Flag', selectors.map(flagRow)),
      ...sections,
    ],
    ...['## Matrix keys', table('Key', [...new Map(keyRows(matrixJsonSchema()))])],
    ...['## Inputs of the GitHub Action', table('Input', inputRows)],
  ];
  await expect(`${parts.join('\n\n')}\n`).toMatchFileSnapshot(packageFile('docs/reference.md'));
});
