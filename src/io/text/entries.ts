import type { Contents, Shape, Symmetry } from '../contents.js';

/** Real or complex numbers, collected from a text that does not say how many there are. */
export class NumberList {
  /** 2 once a number with an imaginary part has been added. */
  width = 1;
  count = 0;
  private buffer = new Float64Array(64);

  get values(): Float64Array {
    return this.buffer.slice(0, this.width * this.count);
  }

  push(re: number, im = 0): void {
    const width = im === 0 ? this.width : 2;
    if (width > this.width || width * (this.count + 1) > this.buffer.length) {
      const old = this.buffer;
      this.buffer = new Float64Array(2 * width * (this.count + 1));
      if (width === this.width) this.buffer.set(old);
      else for (let k = 0; k < this.count; k++) this.buffer[2 * k] = old[k];
      this.width = width;
    }
    this.buffer[width * this.count] = re;
    if (width === 2) this.buffer[2 * this.count + 1] = im;
    this.count++;
  }

  /** The numbers as a dense array, row by row. */
  toContents(shape: Shape): Contents {
    return { shape, width: this.width, values: this.values };
  }
}

/** The entries of a sparse matrix. The caller checks that the indices, from 0, are in range. */
export class EntryList {
  private readonly rows = new NumberList();
  private readonly columns = new NumberList();
  private readonly numbers = new NumberList();

  get count(): number {
    return this.numbers.count;
  }

  push(i: number, j: number, re: number, im = 0): void {
    this.rows.push(i);
    this.columns.push(j);
    this.numbers.push(re, im);
  }

  toContents(shape: Shape, symmetry: Symmetry = 'general'): Contents {
    const [row, col] = [this.rows, this.columns].map(({ values }) => new Int32Array(values));
    return { ...this.numbers.toContents(shape), positions: { row, col, symmetry } };
  }
}
