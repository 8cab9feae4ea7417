/** A way to run a project's tests that we know by name. */
export interface FrameworkRow {
  /** The file in suite/drivers/ that runs it. */
  readonly driver: string;
  /** Its Composer package. Its program has the framework's name. */
  readonly package: string;
  /** With one of these, it finds its tests by itself. */
  readonly configFiles: readonly string[];
  /** One of those is enough to show that a project uses it. */
  readonly detectedByFile?: boolean;
  /** The arguments that name a folder of tests. */
  readonly folderArguments: (folder: string) => string[];
  /** Its driver lists the cases first, so that a suite can be resumed, sharded and run on several cores. */
  readonly listsCases?: boolean;
  /** What its own repository is tested with, in place of a folder. */
  readonly ownArguments?: readonly string[];
  /** The framework that it is built on, and runs in place of. */
  readonly replaces?: string;
  /** The system's package, for a project that does not bring the program. */
  readonly systemPackage?: string;
}

const ROWS = {
  phpunit: {
    driver: 'phpunit',
    package: 'phpunit/phpunit',
    configFiles: ['phpunit.xml', 'phpunit.dist.xml', 'phpunit.xml.dist'],
    detectedByFile: true,
    listsCases: true,
    folderArguments: (folder) => folder.split('/', 1),
    systemPackage: 'phpunit',
  },
  pest: {
    driver: 'phpunit',
    package: 'pestphp/pest',
    configFiles: [],
    folderArguments: () => [],
    replaces: 'phpunit',
    listsCases: true,
  },
  atoum: {
    driver: 'atoum',
    package: 'atoum/atoum',
    configFiles: ['.atoum.php'],
    folderArguments: (folder) => ['-d', folder],
    ownArguments: ['--test-it'],
  },
} satisfies Record<string, FrameworkRow>;

export type Framework = keyof typeof ROWS;
export const FRAMEWORKS: Readonly<Record<Framework, FrameworkRow>> = ROWS;
export const FRAMEWORK_NAMES = Object.keys(ROWS) as Framework[];
