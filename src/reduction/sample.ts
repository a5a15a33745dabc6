import { samplePlace } from '../core/random.js';
import type { Csr } from '../core/types.js';

// Most matrices have none of the forms. A sample of the rows shows that at no cost worth counting.

const SAMPLE_SIZE = 256;

/** Places spread over [0, length). */
export function samplePlaces(length: number): number[] {
  const count = Math.min(length, SAMPLE_SIZE);
  return Array.from({ length: count }, (_, s) => (count < length ? samplePlace(s, length) : s));
}

/** The fraction of the values that pass a test; zero if there are none. */
export function fractionOf<T>(values: readonly T[], test: (value: T) => boolean): number {
  return values.filter(test).length / Math.max(1, values.length);
}

export function median(values: readonly number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** (Av)ᵢ / (aᵢᵢvᵢ) for a sample of the rows. It is zero wherever v is locally a null vector. */
export function sampleRowSums(
  { shape, indptr, indices, data }: Csr,
  v: (i: number) => number = () => 1,
): number[] {
  return samplePlaces(shape[0]).map((i) => {
    let [sum, own] = [0, 0];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const term = data[p] * v(indices[p]);
      sum += term;
      if (indices[p] === i) own = term;
    }
    return sum / own;
  });
}
