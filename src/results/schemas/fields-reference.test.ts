// docs/fields.md is made here, from the schemas. "npm run schema" writes it.

import { expect, test } from 'vitest';
import { z } from 'zod';
import { packageFile } from '../../core/files/package-files.js';
import { code, MADE_FROM, markdownTable } from '../../testing/markdown.js';
import { CELL_RECORD } from './cell-record.js';
import { ENDING } from './ending.js';
import { FACTS } from './facts.js';
import { REPRO } from './repro.js';
import { RUN_RECORD } from './run-record.js';
import { TEST_RESULT } from './test-result.js';

const inner = (schema) => schema.items ?? (schema.properties ? undefined : schema.additionalProperties);
const hasRows = (schema) => Object.values(schema.properties ?? {}).some(({ description }) => description);

function typeOf(schema): string {
  const forms = schema.anyOf ?? schema.oneOf;
  if (forms) return [...new Set(forms.map((form) => (form.properties ? 'object' : typeOf(form))))].join(' or ');
  if (schema.enum || 'const' in schema) return (schema.enum ?? [schema.const]).map(code).join(', ');
  if (inner(schema)) return `${schema.items ? 'list' : 'map'} of ${typeOf(inner(schema))}`;
  return schema.properties && !hasRows(schema) ? code(`{ ${Object.keys(schema.properties).join(', ')} }`) : schema.type;
}

function rowsOf(schema, path = ''): string[][] {
  return Object.entries(schema.properties).flatMap(([key, field]) => {
    const row = [
      code(path + key + (schema.required?.includes(key) ? '' : '?')),
      typeOf(field),
      field.description ?? '',
    ];
    const below = inner(field) ?? field;
    const step = field.items ? '[]' : below === field ? '' : '.*';
    return [row, ...(hasRows(below) && !row[2].startsWith('See ') ? rowsOf(below, `${path}${key}${step}.`) : [])];
  });
}

const fields = (schema) => markdownTable(['Field', 'Type', 'Meaning'], rowsOf(z.toJSONSchema(schema)));

test('the list of fields is in step with the schemas', async () => {
  const endings = ENDING.options.map(({ shape: { kind, ...more }, description }) => [
    code(kind.value),
    Object.keys(more).map(code).join(', '),
    description,
  ]);
  const parts = [
    '# Stored fields',
    `This page lists the fields of the JSON in a [run folder](run-folder.md). \`?\` marks one that may be absent. ${MADE_FROM} the schemas.`,
    ...['## A run', 'This is `run.json`. `run --json` prints the same, with `folder` added.', fields(RUN_RECORD)],
    ...['## A cell', fields(CELL_RECORD)],
    ...['## Facts', 'They are read from the binary and from its source.', fields(FACTS)],
    ...['## A result', 'This is a line of `results.jsonl`.', fields(TEST_RESULT)],
    '## Endings',
    'A program should decide by the `kind` of an ending, and not by the words of a reason.',
    markdownTable(['`kind`', 'Other fields', 'Meaning'], endings),
    ...['## A repro', 'This is `repro.json`, and what `repro --json` prints.', fields(REPRO)],
  ];
  await expect(`${parts.join('\n\n')}\n`).toMatchFileSnapshot(packageFile('docs/fields.md'));
});
