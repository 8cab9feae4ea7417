import { ANY_VERSION, asRange, intersection } from './constraint.js';
import type { Module } from './modules.js';
import type { Requirement } from './requirements.js';
import type { CommandSuite, Suite } from './suites.js';

/** The extension or PHP project that is tested in place of PHP itself. */
export interface Subject {
  /** The folder that is copied into every cell. */
  readonly root: string;
  readonly extension?: Module;
  /** The other extensions to build, in the order in which they load. */
  readonly needs: readonly Module[];
  /** The bundled extensions that it needs. */
  readonly extensions: readonly string[];
  readonly requirements: readonly Requirement[];
  readonly suites: readonly Suite[];
  /** The folder of its dependencies, from the root. */
  readonly vendor: string;
  /** How they are got, unless that folder is used as it is. */
  readonly install?: { readonly command: string; readonly from: readonly string[] };
}

export function commandSuites(subject: Subject | undefined): CommandSuite[] {
  return subject?.suites.filter((suite) => suite.kind === 'command') ?? [];
}

/** The PHP versions that it allows, as a range. */
export function allowedVersions({ requirements }: Subject): string {
  return asRange(
    requirements.reduce((all, one) => (one.kind === 'version' ? intersection(all, one.versions) : all), ANY_VERSION),
  );
}
