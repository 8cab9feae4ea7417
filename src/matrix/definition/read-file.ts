import { keysAt, parseYaml } from './read-yaml.js';
import { type MatrixFile, matrixSchema } from './schema.js';

/** Parses and validates a matrix file whole. `name` is how problems refer to it. */
export function parseMatrixFile(written: string, name: string): MatrixFile {
  return parseYaml(written, name, (data) => matrixSchema(keysAt(data, 'builds'), keysAt(data, 'modes')));
}
