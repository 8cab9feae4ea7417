import type { Verification } from '../../analysis/skips/verification.js';
import { count } from '../../core/text/quantity.js';
import { isCutShort } from '../../results/endings.js';
import type { Paint } from '../text.js';
import { errorBlocks, rows, section, warningLines } from './blocks.js';

const CAUTION =
  'Read a test before you take its guard out: it may pass there without checking what it was written for.';

const ABOUT_PLATFORM = /(32|64)[- ]?bit|endian|\bzts\b|thread|debug/i;
const OTHERS =
  '  Less telling are guards for a system, a locale or a resource, without which a test often passes idly:';

/** What the skipped tests did without their guards. */
export function verificationBlocks(verification: Verification, paint: Paint): (string | false)[] {
  const { tries, needless, needed, unverified, errors, warnings } = verification;
  const title = `Needless guards: ${needless.length}. Without its guard, each test passed ${tries === 1 ? 'once' : `${tries} times`} in the cells named`;
  const listed = (ofPlatform: boolean): string[] =>
    rows(
      needless
        .filter(({ reason }) => ABOUT_PLATFORM.test(reason) === ofPlatform)
        .map(({ test, cells, neededIn, reason }) => [
          test,
          cells.join(', '),
          `"${reason}"${neededIn.length > 0 ? `, needed in ${neededIn.join(', ')}` : ''}`,
        ]),
    );
  const others = listed(false);
  const all = [...listed(true), ...(others.length > 0 ? [paint('dim', OTHERS)] : []), ...others];
  const wild = rows(needed.filter(isCutShort).map(({ test, cells, outcome }) => [test, cells.join(', '), outcome]));
  const aboutNeeded = `  Without its guard, each test fails wherever it is skipped. --json names them.${wild.length > 0 ? ' These do not even finish:' : ''}`;
  return [
    section(title, all, paint) || (errors.length === 0 && paint('bold', 'No needless guard was found')),
    needless.length > 0 && paint('dim', CAUTION),
    needed.length > 0 && section(`Needed guards: ${needed.length}`, [aboutNeeded, ...wild], paint),
    unverified.length > 0 &&
      `Not tried: ${count(unverified.length, 'test')}, redirected, gone, or skipped by the runner itself. --json lists them.`,
    warningLines(warnings, paint),
    ...errorBlocks(errors, paint),
  ];
}
