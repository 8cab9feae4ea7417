import { PhpMatrixError } from '../../core/error.js';
import { bytes } from '../../core/text/quantity.js';
import { plainFiles } from '../../engine/archive.js';
import { TEST_DIR } from '../../engine/layout.js';
import { type Recording, splitOutput } from '../../functions/recording.js';
import { stemFor, type TestDraft, testText } from '../../functions/test-text.js';
import { isCutShort } from '../../results/endings.js';
import type { Ending } from '../../results/schemas/ending.js';
import { type Attempt, attemptAllTests } from '../../runtime/attempts.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { cellStep } from '../../runtime/steps.js';
import type { Workspace } from '../../suite/workspace/workspace.js';

const FOLDER = 'phpmatrix-scaffold';
/** Enough to see which parts of the output are random. */
const TRIES = 3;
/** Nobody reviews more than this for one call. */
const MAX_OUTPUT = 4000;
const NO_EXPECTATION = '--EXPECT--\nnothing has been recorded yet';

/** A draft as one cell ran it, without the cases that could not be recorded there. */
export interface Recorded extends TestDraft {
  readonly tries: readonly Recording[];
  /** By label, how the cases that crashed or were killed ended. */
  readonly endings?: ReadonlyMap<string, Ending>;
}

/** Runs tests that are not on disk, by their file names. */
export async function tryTests(
  runtime: CellRuntime,
  built: BuiltCell,
  workspace: Workspace,
  files: ReadonlyMap<string, Buffer>,
): Promise<Map<string, Attempt>> {
  await workspace.container.upload(
    TEST_DIR,
    plainFiles([...files].map(([name, content]) => [`${FOLDER}/${name}`, content])),
  );
  const tests = new Map([...files.keys()].map((name) => [`${FOLDER}/${name}`, name]));
  return new Map(
    (await attemptAllTests(runtime, built, workspace, { tests })).map((attempt) => [attempt.test, attempt]),
  );
}

/** Runs each draft until it reaches its end, leaving out the cases that stop it, and then a few times more. */
export async function record(
  runtime: CellRuntime,
  built: BuiltCell,
  workspace: Workspace,
  drafts: readonly TestDraft[],
): Promise<Recorded[]> {
  const nameOf = ({ callable, kind }: TestDraft): string => `${stemFor(callable, kind)}.phpt`;
  let all: Recorded[] = drafts.map((draft) => ({ ...draft, tries: [] }));
  for (;;) {
    const open = all.filter(({ tries }) => tries.length < TRIES);
    if (open.length === 0) return all;
    const files = open.map((draft) => [nameOf(draft), Buffer.from(testText(draft, NO_EXPECTATION), 'latin1')] as const);
    const attempts = await tryTests(runtime, built, workspace, new Map(files));
    all = all.map((draft) => {
      const attempt = attempts.get(nameOf(draft));
      return attempt ? advanced(draft, attempt) : draft;
    });
  }
}

function advanced(draft: Recorded, attempt: Attempt): Recorded {
  const cases = draft.cases.filter(({ label }) => !draft.leftOut.has(label));
  const output = attempt.out?.toString('latin1') ?? '';
  const recording = splitOutput(output, cases);
  if (cases.length > 0 && recording.outputs.size === 0) {
    const what = attempt.reason ?? (output.trim().slice(0, 500) || attempt.status);
    throw new PhpMatrixError('suite', `${attempt.test} does not get to its first call: ${what}`);
  }
  const leftOut = new Map(draft.leftOut);
  for (const [label, text] of recording.outputs) {
    if (label === recording.stoppedIn) leftOut.set(label, whyStopped(text, attempt));
    else if (text.length > MAX_OUTPUT) leftOut.set(label, `prints over ${bytes(MAX_OUTPUT)}`);
  }
  const endings = new Map(draft.endings);
  if (recording.stoppedIn !== undefined && attempt.ending && isCutShort(attempt))
    endings.set(recording.stoppedIn, attempt.ending);
  return { ...draft, leftOut, endings, tries: leftOut.size > draft.leftOut.size ? [] : [...draft.tries, recording] };
}

function whyStopped(output: string, attempt: Attempt): string {
  if (attempt.reason && isCutShort(attempt)) return attempt.reason;
  const fatal = /^Fatal error: (.*?)( \(tried to| in \/|$)/m.exec(output)?.[1];
  return fatal ? `ends the script: ${fatal.slice(0, 200)}` : 'ends the script';
}

export function inCell<T>(
  runtime: CellRuntime,
  built: BuiltCell,
  text: string,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  runtime.steps.progress(cellStep(built.cell), { text });
  return runtime.withWorkspace(built, work);
}
