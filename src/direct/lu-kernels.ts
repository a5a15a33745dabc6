import type { Kernel } from '../runtime/kernel.js';
import { emitSubtractProduct, rowOf, subtractProduct } from '../sparse/triangular/panels.js';

/**
 * Applies the pivots [first, last) of a square front with m rows to its panels [from, to): a
 * triangular solve in the pivot rows, and a product below them. `first` starts a panel.
 *
 * Complex fronts use the same real product. A row w of U enters W twice, as w and as i·w, to meet
 * the real and the imaginary parts of L (the "1m" method of Van Zee, 2020).
 */
export const applyPivots: Kernel<
  { W: Float64Array; complex: boolean },
  [front: Float64Array, m: number, first: number, last: number, from: number, to: number]
> = {
  plain({ W, complex }, _from, _to, front, m, first, last, from, to) {
    const width = complex ? 2 : 1;
    const panels = { at: width * first * m, count: 0, step: 4 * m, shrink: 0 };
    for (let target = 4 * m * from; target < 4 * m * to; target += 4 * m) {
      W.fill(0, 0, 4 * width * (last - first) + 12);
      panels.count = 0;
      for (let i = first, w = 0; i < last; i++) {
        subtractProduct(front, target, front, panels, W, i, i + 1);
        const row = target + 4 * i;
        for (let c = 0; c < 4; c++) W[w++] = front[row + c];
        if (complex) for (let c = 0; c < 4; c++) W[w++] = (c & 1 ? 1 : -1) * front[row + (c ^ 1)];
        panels.count = (w + 15) >> 4;
      }
      subtractProduct(front, target, front, panels, W, last, m);
    }
  },

  simd(k, { W, complex }, _from, _to, front, ...operands) {
    const [m, first, last, from, to] = operands.map((operand) => operand.toInt());
    const width = complex ? 2 : 1;
    const panels = { at: first.mul(width).mul(m), count: k.int(0), step: m.mul(4), shrink: 0 };
    const [zero, signs] = [k.real(0, 2), k.pair(-1, 1)];
    const used = last.sub(first).mul(4 * width);
    k.for(from, to, (panel) => {
      const target = front.from(panel.mul(panels.step));
      const w = k.int(0);
      k.for(0, used.add(12).and(~15), (p) => W.set(p, zero), 2);
      panels.count.set(0);
      k.for(first, last, (i) => {
        emitSubtractProduct(k, target, front, panels, W, i, i.add(1), [1]);
        rowOf(target.from(i.mul(4))).forEach((half, h) => {
          W.set(w.add(2 * h), half);
          if (complex) W.set(w.add(2 * h + 4), half.shuffle(1, 0).mul(signs));
        });
        w.set(w.add(4 * width));
        panels.count.set(w.add(15).div(16));
      });
      emitSubtractProduct(k, target, front, panels, W, last, m);
    });
  },
};
