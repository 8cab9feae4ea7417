/** Values, with the folder that their relative paths start from. */
export interface Located {
  readonly values: readonly string[];
  readonly folder: string;
}
