/**
 * Turns counts into starting positions by a prefix sum. The count of item k is given in `starts[k +
 * 1]`. The returned total is right even if it exceeds 2³¹.
 */
export function accumulate(starts: Int32Array): number {
  let total = 0;
  for (let i = 0; i < starts.length; i++) starts[i] = total += starts[i];
  return total;
}
