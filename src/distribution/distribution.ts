/** A system that PHP is installed on. Our tables name packages as Debian does, and each row says what it calls them. */
export interface Distribution {
  readonly name: string;
  /** What its /etc/os-release has as ID or ID_LIKE. */
  readonly ids: readonly string[];
  /** The command that installs the packages that follow it. The scripts of images/base are beside it, in /tmp. */
  readonly install: readonly string[];
  /** What phpize and an extension's make need. */
  readonly buildTools: readonly string[];
  readonly packageFor: (debianName: string) => string;
  /** Its package of one part of the PHP that it ships: `dev`, or an extension. */
  readonly phpPackage: (minor: string, part: string) => string;
}
