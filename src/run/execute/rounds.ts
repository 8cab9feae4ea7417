const FIRST_ROUND = 24;
const LONGEST_ROUND = 500;

/**
 * run-tests.php takes its tests in an order of its own, so an order can be kept only between its rounds. With
 * `mayStop` they stay short. Otherwise the third has all the rest, since each start costs time.
 */
export function roundsOf<T>(tests: readonly T[], mayStop: boolean): T[][] {
  const rounds: T[][] = [];
  for (let [at, size] = [0, FIRST_ROUND]; at < tests.length; size = Math.min(size * (mayStop ? 2 : 8), LONGEST_ROUND)) {
    const isLast = tests.length - at < size * 2 || (!mayStop && rounds.length === 2);
    const round = tests.slice(at, isLast ? undefined : at + size);
    rounds.push(round);
    at += round.length;
  }
  return rounds;
}
