export const EXPORT_FORMATS = ['junit', 'tap', 'markdown', 'json', 'github', 'lcov', 'cobertura', 'clover'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
