/** A seeded stream of numbers uniform on [0, 1): a Weyl sequence through an integer hash. */
export function createRandom(seed: number): () => number {
  let state = Math.imul(seed, 0x2c9277b5);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** Fills `x` with numbers uniform on [low, high), and returns it. */
export function fillRandom(x: Float64Array, seed: number, low = -1, high = 1): Float64Array {
  const random = createRandom(seed);
  for (let i = 0; i < x.length; i++) x[i] = low + (high - low) * random();
  return x;
}

/**
 * Position number s of a sample of [0, length). Steps by the golden ratio spread the sample evenly,
 * and never line up with the rows or planes of a grid.
 */
export function samplePlace(s: number, length: number): number {
  return Math.floor(((s * 0.618034) % 1) * length);
}
