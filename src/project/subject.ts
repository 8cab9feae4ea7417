import { ANY_VERSION, asRange, intersection } from './constraint.js';
import type { Module } from './modules.js';
import type { PearPackage } from './package-xml.js';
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
  /** Those that it can do without, and gets where that is possible. */
  readonly optional?: readonly string[];
  /** The ones that it needs, that PHP does not bundle, and that are not on the disk. */
  readonly outside?: readonly OutsideExtension[];
  /** The folders that have the code of others, and those that have its own PHP code. */
  readonly foreign?: readonly string[];
  readonly phpCode?: readonly string[];
  readonly pearFiles?: PearPackage['installed'];
  /** What was noticed and is left out, for the user. */
  readonly notes?: readonly string[];
  readonly requirements: readonly Requirement[];
  readonly suites: readonly Suite[];
  /** The folder of its dependencies, from the root. */
  readonly vendor: string;
  /** How they are got, unless that folder is used as it is. */
  readonly install?: { readonly command: string; readonly from: readonly string[] };
}

export interface OutsideExtension {
  readonly name: string;
  readonly version?: string;
}

/** The suites in which we measure the coverage of its PHP code. */
export function measuredSuites(subject: Subject | undefined): CommandSuite[] {
  return commandSuites(subject).filter(
    ({ framework, coverage }) => framework && coverage.length === 0 && subject?.phpCode?.[0],
  );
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
