import { once } from '../core/once.js';
import type { Matrix } from '../sparse/formats/matrix.js';
import type { Assembly } from './assembly.js';

/**
 * The current approximation as stopping rules and callbacks see it. While the method runs, norms
 * come from its recurrence, and vectors are formed only if someone asks. `settle` makes all true.
 */
export class State<S> {
  residualNorm = 0;
  /** The vectors that the method works in. */
  readonly x: Float64Array;
  readonly r: Float64Array;
  private readonly formed: Float64Array;
  private readonly spares: (() => Float64Array)[];
  private isFormed = false;
  private isSettled = false;

  constructor(
    readonly assembly: Assembly<S>,
    readonly A: Matrix,
    readonly b: Float64Array,
    workspace = assembly.system.workspace,
  ) {
    const create = (): Float64Array => workspace.uninitialised(Float64Array, b.length);
    [this.x, this.r, this.formed] = [create(), create(), create()];
    this.spares = [once(create), once(create)];
  }

  /** Starts the method from `from`, which is left as it is. */
  start(from: Float64Array): void {
    const { assembly, b, x, r } = this;
    const { vectors } = assembly.system;
    vectors.copy(from, x);
    assembly.start(b, x, r);
    assembly.iteration.start(x, r);
    this.moved();
  }

  /** To be called after each step. */
  moved(): void {
    this.residualNorm = this.assembly.iteration.residualNorm;
    this.isFormed = this.isSettled = false;
  }

  /** Ends the recurrence, and recomputes the residual from the solution. */
  settle(): void {
    this.A.applyAdd(-1, this.solution(), this.b, this.r);
    this.residualNorm = this.assembly.system.vectors.norm(this.r);
    this.isSettled = true;
  }

  solution(): Float64Array {
    if (!this.isFormed) this.writeSolution(this.formed);
    this.isFormed = true;
    return this.formed;
  }

  writeSolution(out: Float64Array): void {
    this.assembly.iteration.solution(out);
    this.assembly.end(this.b, out);
  }

  /** b − Ax, recomputed. */
  residual(): Float64Array {
    if (this.isSettled) return this.r;
    this.A.applyAdd(-1, this.solution(), this.b, this.spares[0]());
    return this.spares[0]();
  }

  /** ‖b − Ax‖ for another x. The state must be settled. */
  residualNormOf(x: Float64Array): number {
    this.A.applyAdd(-1, x, this.b, this.x);
    return this.assembly.system.vectors.norm(this.x);
  }

  /** ‖M1·r‖. */
  preconditionedNorm(): number {
    const known = this.isSettled ? undefined : this.assembly.iteration.preconditionedNorm?.();
    return known ?? this.preconditionedNormOf(this.residual());
  }

  preconditionedNormOf(v: Float64Array): number {
    const { problem, system } = this.assembly;
    const out = this.isSettled ? this.x : this.spares[1]();
    (problem.parts?.M1 ?? problem.M).apply(v, out);
    return system.vectors.norm(out);
  }
}
