// Every file of a tree reaches its build, unless it is known that no build reads it.

const TESTS = /(^|\/)tests\/|\.phpt$|^run-tests\.php$|^benchmark\//;
const DOCUMENTS =
  /^docs(-old)?\/|\.(md|rst)$|^(NEWS|UPGRADING|EXTENSIONS|LICENSE|CREDITS|README|CODING_STANDARDS)(\.[A-Z.]+)?$/;
/** The settings of git, editors, CI systems and phpmatrix itself. */
const SETTINGS =
  /^(\.(github|circleci|vscode|idea)|azure|travis)\/|^\.(git(ignore|attributes|modules|-blame-ignore-revs)|editorconfig|mailmap)$|^[^/]*\.ya?ml$/;
const LOGS = /^([^/]+\.log|nohup\.out)$/;
/** What a build system may pick up by its name or its kind alone. */
const BUILD_FILE = /^(configure|buildconf|CMakeLists\.txt|CMakePresets\.json)$|\.(ac|m4|in|c|h|cmake|mk|sh)$/;

/** A file left out by mistake makes the build fail. It cannot make it stale, because the build never sees it. */
export function isBuildInput(path: string): boolean {
  return ![TESTS, DOCUMENTS, SETTINGS, LOGS].some((kind) => kind.test(path));
}

/** The part of a file that can name another that the build needs. C code is full of words such as `log` and `out`. */
export function namingPart(path: string, text: string): string {
  return /\.(c|cpp|h|l|y|re)$/.test(path)
    ? (text.match(/^.*(#\s*(include|embed)|\.incbin).*/gm) ?? []).join('\n')
    : text;
}

/**
 * The scratch files among a checkout's untracked ones, such as a log at the root or an editor's dot folder. A commit
 * builds without them, so only a file that differs from the commit could need one, and would have to name it.
 */
export function scratchFiles(
  untracked: readonly string[],
  changedTexts: (except: Set<string>) => string[],
): Set<string> {
  const topOf = (path: string): string => path.split('/', 1)[0] ?? '';
  const loose = new Set(
    untracked.filter((path) => (path.includes('/') ? path.startsWith('.') : !BUILD_FILE.test(path))),
  );
  const texts = loose.size > 0 ? changedTexts(loose) : [];
  const named = new Set(
    [...new Set([...loose].map(topOf))].filter((top) =>
      texts.some((text) => text.includes(top) && text.split(/[^\w.@+-]+/).includes(top)),
    ),
  );
  return new Set([...loose].filter((path) => !named.has(topOf(path))));
}
