import { constants, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { gunzip } from '../../src/io/containers/gzip.js';
import { readMatrix, readVector } from '../../src/io/index.js';
import { expectRefusal, fixture, tar } from './support.js';

describe('compressed files', () => {
  it('undoes zlib at every level and strategy', () => {
    const options = fc.record({ level: fc.nat(9), strategy: fc.nat(constants.Z_FIXED) });
    const property = fc.property(fc.nat(), fc.nat(100_000), options, (seed, length, settings) => {
      // Skewed bytes give long code words, and copies give matches at every distance.
      const random = createRandom(seed);
      const bytes = Buffer.alloc(length).map(() => -Math.log2(random()) * (1 + (seed % 20)));
      for (let k = 0; k < 50; k++) {
        const from = random() * length;
        bytes.copyWithin(random() * length, from, from + 400 * random());
      }
      return bytes.equals(gunzip(gzipSync(bytes, settings), { limit: Infinity, spent: 0 }));
    });
    fc.assert(property, { numRuns: 60, seed: 3 });
  });

  it('joins members, and skips a stored name', () => {
    const first = gzipSync('1\n2');
    first[3] = 8;
    const bytes = Buffer.concat([
      first.subarray(0, 10),
      Buffer.from('b.txt\0'),
      first.subarray(10),
      gzipSync('5\n'),
    ]);
    expect([...readVector(bytes)]).toEqual([1, 25]);
  });

  it('refuses a truncated or altered file', () => {
    const bytes = gzipSync('1\n2\n3\n', { level: 0 });
    for (let end = 3; end < bytes.length; end++)
      expectRefusal(() => readVector(bytes.subarray(0, end)), /damaged or truncated/);
    bytes[bytes.indexOf('2', 10)]++;
    expectRefusal(() => readVector(bytes), /checksum/);
  });

  it('stops expanding at its limit', () => {
    const bytes = gzipSync(Buffer.alloc(3e6));
    expect(gunzip(bytes, { limit: 3e6, spent: 0 }).length).toBe(3e6);
    expectRefusal(() => gunzip(bytes, { limit: 2e6, spent: 0 }), /expands past 2 MB/, 'too-large');
  });

  it('refuses a zip member that claims gigabytes, without expanding it', () => {
    const bytes = fixture('csr.npz');
    bytes.writeUInt32LE(4e9, bytes.indexOf('PK\x01\x02') + 24);
    expectRefusal(() => readMatrix(bytes), /expands past/, 'too-large');
  });

  it('finds the matrix in an archive of the SuiteSparse collection', () => {
    const archive = gzipSync(tar({ 'one/one_b.mtx': '5\n', 'one/one.mtx': '1 1 7\n' }));
    expect([...readMatrix(archive).data]).toEqual([7]);
    expectRefusal(() => readMatrix(tar({ a: '1', b: '2' })), /2 files \('a', 'b'\)/);
  });
});
