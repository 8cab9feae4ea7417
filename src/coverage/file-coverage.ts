export interface FileCoverage {
  readonly lines: Map<number, number>;
  readonly functions: Map<string, { readonly line: number; readonly count: number }>;
  /** Line, then block, then the count of each branch. */
  readonly branches: Map<number, Map<number, readonly number[]>>;
  /** Names the revision of the source file, as lcov's `VER` does. */
  version?: string;
}
