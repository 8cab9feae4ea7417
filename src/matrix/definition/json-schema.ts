import { z } from 'zod';
import { matrixSchema } from './schema.js';
import { BOOLEAN_WORDS } from './schema-parts.js';

type Node = z.core.JSONSchema.BaseSchema;

/** The JSON Schema of the matrix file, generated from the validator. */
export function matrixJsonSchema(): Record<string, unknown> {
  const schema = z.toJSONSchema(matrixSchema([], []), {
    target: 'draft-7',
    override: ({ jsonSchema }) => widen(jsonSchema),
  });
  return { title: 'phpmatrix matrix file', ...schema, patternProperties: { '^x-': {} } };
}

/** Editors see typed YAML (8.2 is a number) and the forms that the validator normalises before it checks them. */
function widen(node: Node): void {
  if (node.type === 'string') {
    Object.assign(node, { type: ['string', 'number', 'boolean'] });
  } else if (node.type === 'boolean') {
    delete node.type;
    node.enum = [true, false, ...Object.keys(BOOLEAN_WORDS)];
  } else if (node.type === 'array') {
    const { items, minItems } = node;
    for (const key of ['type', 'items', 'minItems']) delete node[key];
    node.anyOf = [{ type: 'array', items, minItems }, items as Node];
  }
}
