// What a matrix file can say about a project.

import type { Framework } from './frameworks.js';
import { FRAMEWORK_NAMES } from './frameworks.js';

export interface ModuleChoices {
  path?: string;
  configure?: string[];
  packages?: string[];
}

/** The name of an extension, its folder, or that with its settings. */
export type NeedChoice = string | (ModuleChoices & { path: string });

export interface SuiteChoices {
  command?: string;
  framework?: Framework;
  phpt?: string[];
  runner?: string;
  parallel?: boolean;
  extension?: boolean;
  passEnv?: string[];
  setup?: string;
  env?: Record<string, string>;
  junit?: string[];
  tap?: string[];
  coverage?: string[];
  timeout?: number;
  packages?: string[];
  needs?: NeedChoice[];
}

/** The keys of a matrix file that describe a project. */
export interface SubjectChoices {
  extension?: false | string | (ModuleChoices & { needs?: NeedChoice[] });
  suites?: Record<string, SuiteChoices>;
  install?: string | boolean;
}

export function frameworkOf(name: string, { framework, command, phpt }: SuiteChoices): Framework | undefined {
  return framework ?? (command || phpt ? undefined : FRAMEWORK_NAMES.find((one) => one === name.toLowerCase()));
}
