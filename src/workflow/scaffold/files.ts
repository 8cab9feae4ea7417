import { existsSync, lstatSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { guardFor } from '../../analysis/causes/guard.js';
import type { ScaffoldedTest } from '../../analysis/scaffolding.js';
import { errnoOf, messageOf, PhpMatrixError } from '../../core/error.js';
import { TEST_DIR } from '../../engine/layout.js';
import type { TestKind } from '../../functions/cases.js';
import { expectationFor } from '../../functions/recording.js';
import type { Callable } from '../../functions/reflection.js';
import { extensionOf, stemFor, testText } from '../../functions/test-text.js';
import { withGuard } from '../../phpt/skipif.js';
import { type IntSize, otherSize, twinOf } from '../../phpt/twins.js';
import type { Project } from '../../project/find-project.js';
import type { Recorded } from './record.js';

export interface TestFile {
  readonly name: string;
  readonly content: Buffer;
  /** The one integer size that it runs with, if the output depends on that. */
  readonly intSize?: IntSize;
  readonly cases: number;
  readonly leftOut: ScaffoldedTest['leftOut'];
}

/** In a checkout, beside the extension's other tests. */
export function folderFor(callable: Callable, { kind, root }: Project, cwd: string): string {
  const extension = extensionOf(callable);
  const owner = join(root, extension === 'core' ? 'Zend' : `ext/${extension}`);
  return kind === 'php-src' && existsSync(owner) ? join(owner, 'tests') : cwd;
}

/** The file that already has the name of this test, or of its twin. */
export function fileInTheWay(folder: string, callable: Callable, kind: TestKind): string | undefined {
  const name = `${stemFor(callable, kind)}.phpt`;
  return [name, twinOf(name, 4)]
    .map((one) => join(folder, one))
    .find((path) => lstatSync(path, { throwIfNoEntry: false }));
}

/** One test from what each integer size recorded of it, or two where they differ. `all` has the other tests too. */
export function filesOf(bySize: ReadonlyMap<IntSize, Recorded>, all: readonly Recorded[]): TestFile[] {
  const setting = { root: TEST_DIR, now: new Date(), all: all.map(({ tries }) => tries) };
  const leftOut = new Map([...bySize.values()].flatMap((one) => [...one.leftOut]));
  const endings = new Map([...bySize.values()].flatMap((one) => [...(one.endings ?? [])]));
  const files = [...bySize]
    .sort(([a], [b]) => b - a)
    .map(([intSize, recorded]) => {
      const cases = recorded.cases.filter(({ label }) => !leftOut.has(label));
      const text = testText({ ...recorded, leftOut }, expectationFor(cases, recorded.tries, setting));
      return {
        ...{ name: `${stemFor(recorded.callable, recorded.kind)}.phpt`, content: Buffer.from(text, 'latin1'), intSize },
        cases: cases.length,
        leftOut: [...leftOut].map(([label, reason]) => ({ case: label, reason, ending: endings.get(label) })),
      };
    });
  const [first] = files;
  if (first && files.every(({ content }) => content.equals(first.content))) return [{ ...first, intSize: undefined }];
  return files.map((file) => ({
    ...file,
    name: file.intSize === 4 ? twinOf(file.name, 4) : file.name,
    content: withGuard(file.content, guardFor({ fact: 'intSize', value: otherSize(file.intSize) }, []) ?? ''),
  }));
}

/** Whether the file was written, and not there already. */
export async function writeNew(folder: string, { name, content }: TestFile): Promise<boolean> {
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, name), content, { flag: 'wx' });
    return true;
  } catch (error) {
    if (errnoOf(error) === 'EEXIST' && existsSync(join(folder, name))) return false;
    throw new PhpMatrixError(
      'usage',
      `cannot write to ${folder}: ${messageOf(error)}`,
      'Choose another folder with --out.',
    );
  }
}
