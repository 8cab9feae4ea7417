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
    folderArguments: (folder) => folder.split('/', 1),
    systemPackage: 'phpunit',
  },
  pest: { driver: 'phpunit', package: 'pestphp/pest', configFiles: [], folderArguments: () => [], replaces: 'phpunit' },
  atoum: {
    driver: 'atoum',
    package: 'atoum/atoum',
    configFiles: ['.atoum.php'],
    folderArguments: (folder) => ['-d', folder],
  },
} satisfies Record<string, FrameworkRow>;

export type Framework = keyof typeof ROWS;
export const FRAMEWORKS: Readonly<Record<Framework, FrameworkRow>> = ROWS;
export const FRAMEWORK_NAMES = Object.keys(ROWS) as Framework[];
