// What a project's code shows that it uses, where no manifest says so.

import type { Listing } from './listing.js';
import { extensionName } from './requirements.js';
import type { Suite } from './suites.js';

const CODE = /\.(php|phpt|inc)$/;
const VARIABLE = /(?:\bgetenv\(|\$_ENV\[|\$_SERVER\[)\s*['"]([A-Z][A-Z0-9_]{2,})['"]/g;
const EXTENSION = /(?:extension_loaded|RequiresPhpExtension)\(\s*['"](\w+)['"]|@requires extension (\w+)/g;
/** A cell has its own, or they describe the machine and would not be true of a container. */
const OF_THE_MACHINE =
  /^(PATH|HOME|USER|USERNAME|LOGNAME|SHELL|PWD|TERM\w*|COLORTERM|LANG|LC_\w+|TZ|TMP|TEMP|TMPDIR|HOSTNAME|COLUMNS|LINES|DISPLAY|EDITOR|NO_COLOR|FORCE_COLOR|CI|GITHUB_\w+|XDG_\w+|TEST_PHP\w*|PHPRC|\w*_PROXY)$/;

function namesIn({ files, textOf }: Listing, pattern: RegExp, fits: (path: string) => boolean): string[] {
  const texts = files.filter((path) => CODE.test(path) && fits(path)).map(textOf);
  return [
    ...new Set(texts.flatMap((text) => [...text.matchAll(pattern)].map(([, one, other]) => one ?? other ?? ''))),
  ].sort();
}

/** The environment variables that its tests, or the scripts at its root, read. */
export function variablesReadBy(listing: Listing): string[] {
  const isOfTests = (path: string): boolean => !path.includes('/') || /(^|\/)(tests?|spec)\/|\.phpt$/i.test(path);
  return namesIn(listing, VARIABLE, isOfTests).filter((name) => !OF_THE_MACHINE.test(name));
}

export function extensionsAskedForBy(listing: Listing): string[] {
  return [...new Set(namesIn(listing, EXTENSION, () => true).map(extensionName))];
}

/** Whether anything that the suites run can come to load what Composer installs. */
export function usesDependencies({ files, textOf }: Listing, suites: readonly Suite[], vendor: string): boolean {
  const refers = (text: string): boolean =>
    text.includes(`${vendor}/`) || (text.includes(vendor) && text.includes('autoload'));
  const isScript = (path: string): boolean => /(^|\/)\w+$|\.(php|phpt|inc|sh|xml|dist)$/.test(path);
  const isOfTests = (path: string): boolean => /(^|\/)tests?\/|\.phpt$|^(\.atoum|phpunit|bootstrap)[^/]*$/i.test(path);
  return suites.some((suite) => {
    const commands = `${suite.setup ?? ''} ${suite.kind === 'command' ? suite.command : ''}`;
    if (refers(commands) || /\bcomposer\b/.test(commands)) return true;
    if (suite.kind === 'command' && suite.framework && !suite.isStandalone) return true;
    // Any other command may lead to any script.
    const leadsAnywhere = suite.kind === 'command' && !suite.framework;
    return files.some((path) => isScript(path) && (leadsAnywhere || isOfTests(path)) && refers(textOf(path)));
  });
}
