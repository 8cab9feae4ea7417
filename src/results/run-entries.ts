/** What a run folder holds. Anything else in it is the user's. */
export const RUN_ENTRIES: readonly string[] = [
  'run.json',
  'cells',
  'coverage',
  'guards',
  'sources',
  'junit.xml',
  'summary.md',
  'report',
  'repro.json',
  'proposed',
];
