import { posix } from 'node:path';
import { PhpMatrixError } from '../core/error.js';
import { descendants, parseXml } from '../core/text/xml.js';
import { addBranches, addFunction, addLine, type Coverage, fileIn } from './model.js';

/** Reads Clover XML, as PHPUnit and atoum write it. `name` is the file's, for errors. */
export function readClover(xml: string, name: string): Coverage {
  const root = parseXml(xml, name);
  if (root.name !== 'coverage' || !root.children.some((child) => child.name === 'project'))
    throw new PhpMatrixError('coverage', `${name} is not Clover XML: it has no <coverage> with a <project>`);
  const coverage: Coverage = new Map();
  for (const element of descendants(root, 'file')) {
    const path = posix.normalize(element.attributes.path ?? element.attributes.name ?? '');
    for (const { attributes } of descendants(element, 'line')) {
      const { type, name: method, num, truecount, falsecount } = attributes;
      const sides = [truecount, falsecount].map((text) => Number(text ?? 0));
      const [line, count] = [Number(num), Number(attributes.count ?? Math.max(...sides))];
      if (![line, count, ...sides].every(Number.isInteger) || line < 1)
        throw new PhpMatrixError('coverage', `${name} has a line of ${path} without a number or a count`);
      const file = fileIn(coverage, path);
      // Two classes of one file may have a method of the same name.
      const isTaken = (file.functions.get(method ?? '')?.line ?? line) !== line;
      if (type === 'method')
        addFunction(file, method && !isTaken ? method : `${method ?? 'method'}@${line}`, line, count);
      else addLine(file, line, count);
      if (type === 'cond' && (truecount ?? falsecount) !== undefined) addBranches(file, line, sides.length, sides);
    }
  }
  return coverage;
}
