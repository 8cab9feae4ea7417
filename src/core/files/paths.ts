import { isAbsolute, relative, sep } from 'node:path';

/** Whether `path` is `parent`, or lies below it. */
export function isInside(parent: string, path: string): boolean {
  const route = relative(parent, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

export function slashed(path: string): string {
  return path.replaceAll(sep, '/');
}
