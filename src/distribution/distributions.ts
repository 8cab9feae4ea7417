import { ALPINE } from './alpine.js';
import { DEBIAN } from './debian.js';
import type { Distribution } from './distribution.js';

const DISTRIBUTIONS: readonly Distribution[] = [DEBIAN, ALPINE];

export function findDistribution(ids: readonly string[]): Distribution | undefined {
  return DISTRIBUTIONS.find((one) => one.ids.some((id) => ids.includes(id)));
}
