import type { OriginName } from '../matrix/tables/origins.js';

/** A PHP that is ready to be tested, wherever it came from. Its paths are those in a test container. */
export interface PhpInstallation {
  readonly origin: OriginName;
  readonly image: string;
  /** Any but the first may turn out not to be there. */
  readonly programs: { readonly cli: string; readonly cgi: string; readonly fpm: string; readonly phpdbg: string };
  /** Its run-tests.php. */
  readonly runner: string;
  readonly extensionFolder: string;
  /** In the image that extensions are built in. */
  readonly phpize: string;
  /** Whether it, or an extension on top of it, was compiled with gcov. */
  readonly hasCounters: boolean;
  /** The folder of `images/` whose place-php.sh puts the programs and modules there. */
  readonly scripts: string;
}
