import type { OriginName } from '../matrix/tables/origins.js';

/** A PHP that is ready to be tested, wherever it came from. Its paths are those in a test container. */
export interface PhpInstallation {
  readonly origin: OriginName | 'source';
  readonly image: string;
  /** Any but the first may turn out not to be there. */
  readonly programs: { readonly cli: string; readonly cgi?: string; readonly fpm?: string; readonly phpdbg?: string };
  /** Its run-tests.php. Without one, that of the release with its version serves. */
  readonly runner?: string;
  readonly extensionFolder: string;
  /** Its shared modules in the order in which they load, unless they are simply all that its build left. */
  readonly modules?: readonly SharedModule[];
  readonly phpize?: string;
  /** The gcov of the compiler that its extensions are built with. */
  readonly gcov: string;
  /** Whether it, or an extension on top of it, was compiled with gcov. */
  readonly hasCounters: boolean;
  /** Whether phpize has built any module on top of it. */
  readonly hasOwnModules?: boolean;
  /** It has pcov only so that we can measure PHP code, and does not load it otherwise. */
  readonly hasSparePcov?: boolean;
  /** Whether the coverage of PHP code is to be measured, or why it cannot be. */
  readonly measuresPhp?: boolean;
  readonly noCoverage?: string;
  /** The folder of `images/` whose place-php.sh puts the programs and modules there. */
  readonly scripts: string;
}

export interface SharedModule {
  readonly name: string;
  /** `extension` or `zend_extension`. */
  readonly loader: string;
  readonly path: string;
}
