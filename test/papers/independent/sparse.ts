// The files of this folder are second, plain implementations of what the reproductions run. They
// follow the textbook formulas, import nothing from outside the folder, and are not tuned.

/** Compressed rows of the matrix that `fill` builds by calls of `add(i, j, value)`. */
export function assemble(size, fill) {
  const rows = Array.from({ length: size }, () => new Map());
  fill((i, j, value) => rows[i].set(j, (rows[i].get(j) ?? 0) + value));
  const start = new Int32Array(size + 1);
  rows.forEach((row, i) => (start[i + 1] = start[i] + row.size));
  const [column, value] = [new Int32Array(start[size]), new Float64Array(start[size])];
  rows.forEach((row, i) => {
    column.set(Int32Array.from(row.keys()).sort(), start[i]);
    for (let p = start[i]; p < start[i + 1]; p++) value[p] = row.get(column[p]);
  });
  return { size, start, column, value };
}

export function forEachEntry({ size, start, column, value }, visit) {
  for (let i = 0; i < size; i++) {
    for (let p = start[i]; p < start[i + 1]; p++) visit(i, column[p], value[p]);
  }
}

/** The rows and columns of these unknowns. */
export function submatrix({ start, column, value }, unknowns) {
  const place = new Map(unknowns.map((unknown, i) => [unknown, i]));
  return assemble(unknowns.length, (add) =>
    unknowns.forEach((unknown, i) => {
      for (let p = start[unknown]; p < start[unknown + 1]; p++) {
        if (place.has(column[p])) add(i, place.get(column[p]), value[p]);
      }
    }),
  );
}

export function diagonalOf(A) {
  const diagonal = new Float64Array(A.size);
  forEachEntry(A, (i, j, value) => i === j && (diagonal[i] = value));
  return diagonal;
}

export function multiply({ size, start, column, value }, x) {
  const y = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let p = start[i]; p < start[i + 1]; p++) sum += value[p] * x[column[p]];
    y[i] = sum;
  }
  return y;
}

export const vector = (size, entry) => new Float64Array(size).map((_, i) => entry(i));

export function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export const norm = (x) => Math.sqrt(dot(x, x));

export const largest = (x) => x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** x ← x + αy. */
export function addTo(x, alpha, y) {
  for (let i = 0; i < x.length; i++) x[i] += alpha * y[i];
  return x;
}

/** x + αy, as a new vector. */
export const plus = (x, alpha, y) => addTo(x.slice(), alpha, y);
