import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { TwoLevelError } from '../../src/core/errors.js';

export const fixture = (name) => readFileSync(join(import.meta.dirname, 'fixtures', name));

/** The matrix and the vector of fixtures/make.py. */
export const FIXTURE_MATRIX = [
  [4, -1.5, 0, 0],
  [0, 0.1, 0, 2e-300],
  [7, 0, 0, 0],
  [0, 0, 3, 1 / 3],
  [0, 0, 0, 0],
  [0, 5, 0, 6],
];
export const FIXTURE_VECTOR = [1, -2, 3, 100];

export const market = (banner, ...lines) => [`%%MatrixMarket ${banner}`, ...lines, ''].join('\n');

/** The rows of A, interleaved if it is complex, with no negative zeros. */
export function rowsOf({ shape, indptr, indices, data }) {
  const width = data.length > indices.length ? 2 : 1;
  return Array.from({ length: shape[0] }, (_, i) => {
    const row = new Array(width * shape[1]).fill(0);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      for (let c = 0; c < width; c++) row[width * indices[p] + c] += data[width * p + c];
    }
    return row;
  });
}

export function expectRefusal(action, message, code = 'invalid-file') {
  expect(action).toThrow(TwoLevelError);
  expect(action).toThrow(message);
  expect(action).toThrow(expect.objectContaining({ code }));
}

/** A tar file of short texts. */
export function tar(files) {
  const blocks = Object.entries(files).map(([name, text]) => {
    const block = Buffer.alloc(1024);
    block.write(name);
    block.write(text.length.toString(8), 124);
    block.write('ustar', 257);
    block.write(text, 512);
    return block;
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}
