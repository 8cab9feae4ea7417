import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count } from '../../core/text/quantity.js';
import type { LineClass } from '../../coverage/reach.js';
import type { FileDetail, FileSummary, FunctionEntry, SourceSummary } from '../../report/page/data.js';
import { useKey } from '../parts/keys.js';
import { Empty, Path, Pending } from '../parts/layout.js';
import { setQuery } from '../parts/route.js';
import { useChunk } from './chunk.js';
import { CLASSES } from './line-classes.js';
import { type SourceProps, shortNames } from './source.js';
import { type CodeLine, SourceCode } from './source-code.js';

const STOPS = [
  { label: 'never run', keys: ['p', 'n'], kinds: ['never'] },
  { label: 'platform-only', keys: ['k', 'j'], kinds: ['some', 'conditional'] },
] as const;

export function FileView({ route, source, at, summary }: SourceProps & { readonly summary: FileSummary }): VNode {
  const loading = useChunk(`code-${at}-${summary.chunk}`);
  const file = loading.data?.find(({ path }) => path === summary.path);
  const lines = useMemo(() => linesOf(file), [file]);
  if (!file) return <Pending of={loading} />;
  const selected = Number(route.query.line) || undefined;
  const line = lines.get(selected ?? 0);
  const entry = selected ? file.entries?.find((one) => one.line <= selected && selected <= one.end) : undefined;
  return (
    <>
      {file.text === undefined && <Empty>This run has not kept the source, so only its line numbers are shown.</Empty>}
      <SourceCode source={source} path={file.path} text={file.text} lines={lines} selected={selected} />
      <aside class="dock" aria-label="The selected line">
        <p role="status">
          <b>
            <Path path={file.path} />
          </b>{' '}
          {line ? describeLine(source, selected ?? 0, line) : 'Select a line number to see what each cell did there.'}
          {entry && <span class="entered">{describeEntry(entry)}</span>}
        </p>
        {STOPS.map(
          (stop) =>
            stop.kinds.some((kind) => summary.classes[kind] > 0) && (
              <Stepper key={stop.label} {...stop} lines={lines} selected={selected} />
            ),
        )}
      </aside>
    </>
  );
}

function linesOf(file: FileDetail | undefined): Map<number, CodeLine> {
  const entries = (file?.lines ?? []).flatMap(([line, at, hits, taken, branches]) => {
    const pattern = file?.patterns[at];
    return pattern ? [[line, { ...pattern, hits, taken, branches }] as const] : [];
  });
  return new Map(entries);
}

function describeEntry({ name, count: all, tests }: FunctionEntry): string {
  const more = all > tests.length ? `. "phpmatrix tests-for ${name}" lists them all` : '';
  return ` ${name} is entered by ${count(all, 'recorded test')}${all > 0 ? ': ' : ''}${tests.join(', ')}${more}.`;
}

function describeLine(source: SourceSummary, number: number, line: CodeLine): string {
  const { compiled, ran, shapes, hits, taken, branches, kind } = line;
  const names = (cells: readonly number[]): string => shortNames(source, cells).join(', ');
  const [idle, absent] = [
    compiled.filter((cell) => !ran.includes(cell)),
    [...source.cells.keys()].filter((cell) => !compiled.includes(cell)),
  ];
  const own = compiled.map((cell, at) => `${shapes[at] || 'none'} in ${names([cell])}`);
  const sentences = [
    kind === 'never'
      ? `Line ${number} ${CLASSES.never[1]}`
      : `Line ${number} ran ${count(hits, 'time')} in ${kind === 'everywhere' ? 'all, and in every cell' : names(ran)}`,
    kind === 'some' && `Compiled but not run in ${names(idle)}`,
    absent.length > 0 && `Not compiled in ${names(absent)}`,
    branches > 0 && `${taken} of ${branches} branches taken`,
    new Set(shapes).size > 1 && `Its branches differ, and are not summed: ${own.join(', ')}`,
  ];
  return `${sentences.filter(Boolean).join('. ')}.`;
}

interface StepperProps {
  readonly label: string;
  readonly keys: readonly [back: string, forth: string];
  readonly kinds: readonly LineClass[];
  readonly lines: ReadonlyMap<number, CodeLine>;
  readonly selected: number | undefined;
}

/** Goes to the start of the next or the previous stretch of such lines, and round at the end. */
function Stepper({ label, keys: [backKey, forthKey], kinds, lines, selected = 0 }: StepperProps): VNode {
  const starts = useMemo(() => {
    const all = [...lines].map(([line, { kind }]) => ({ line, wanted: kinds.includes(kind) }));
    return all.filter(({ wanted }, at) => wanted && !all[at - 1]?.wanted).map(({ line }) => line);
  }, [lines, kinds]);
  const back = (): void => setQuery({ line: starts.findLast((line) => line < selected) ?? starts.at(-1) });
  const forth = (): void => setQuery({ line: starts.find((line) => line > selected) ?? starts[0] });
  useKey(backKey, back);
  useKey(forthKey, forth);
  return (
    <span class="stepper">
      {label}
      <button type="button" onClick={back} aria-keyshortcuts={backKey}>
        <span class="spoken">Previous {label}</span>
        <span aria-hidden="true">
          ↑ <kbd>{backKey}</kbd>
        </span>
      </button>
      <button type="button" onClick={forth} aria-keyshortcuts={forthKey}>
        <span class="spoken">Next {label}</span>
        <span aria-hidden="true">
          ↓ <kbd>{forthKey}</kbd>
        </span>
      </button>
    </span>
  );
}
