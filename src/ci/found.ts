/** The failures that were read from a file. */
export interface LoggedFailures {
  /** As that machine had them. A test case is `Class::method`. */
  readonly paths: readonly string[];
  /** The text before a path, which has the test's title. */
  readonly titles?: ReadonlyMap<string, string>;
  /** Where the file counts more failures than it names. */
  readonly shortfall?: { readonly counted: number; readonly named: number };
  /** A run or a list of failures begins in it and never gets to its end, so there may be more. */
  readonly isCutOff?: boolean;
}
