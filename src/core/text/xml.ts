import sax from 'sax';
import { PhpMatrixError } from '../error.js';

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: Element[];
  text: string;
}

/** The root of a whole XML document. `name` is the file's, for errors. */
export function parseXml(xml: string, name: string): Element {
  const parser = sax.parser(true);
  const document: Element = { name: '', attributes: {}, children: [], text: '' };
  const open = [document];
  parser.onerror = (error) => {
    const place = `${name}:${parser.line + 1}:${parser.column}`;
    throw new PhpMatrixError('suite', `${place} is damaged or cut off: ${error.message.split('\n', 1)[0]}`);
  };
  parser.onopentag = (tag) => {
    const element = { name: tag.name, attributes: tag.attributes as Record<string, string>, children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
  };
  parser.onclosetag = () => void open.pop();
  parser.ontext = (text) => {
    (open.at(-1) ?? document).text += text;
  };
  parser.oncdata = parser.ontext;
  parser.write(xml).close();
  const [root, second] = document.children;
  if (!root || second) throw new PhpMatrixError('suite', `${name} has ${root ? 'more than one' : 'no'} XML document`);
  return root;
}

/** Every element of this name below `parent`, in the order written. */
export function* descendants(parent: Element, name: string): Generator<Element> {
  for (const child of parent.children) {
    if (child.name === name) yield child;
    else yield* descendants(child, name);
  }
}
