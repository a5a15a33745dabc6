import type { Operator } from '../core/types.js';
import { MOST_PIECES } from './team.js';
import type { Team } from './team.js';
import { combineKernel } from './vector-space.js';
import type { VectorSpace } from './vector-space.js';

/** A thread that has begun a piece is late for its next job, so pieces take only microseconds. */
const PIECE = 8192;

/**
 * Stands in for the vector space and the preconditioner of an iteration. It puts off x += αp until
 * the preconditioner next runs, whose smallest levels keep threads waiting: those then add it.
 */
export class LateSum<S> implements Operator {
  private readonly combine: (
    ...operands: [number, Float64Array, number, Float64Array, Float64Array]
  ) => number;
  private owed: S | undefined;
  private p!: Float64Array;
  private x!: Float64Array;

  constructor(
    private readonly team: Team,
    private readonly vectors: VectorSpace<S>,
    private readonly M: Operator,
    length: number,
  ) {
    // Very long vectors get larger pieces, and have longer jobs too.
    const pieces = Math.min(MOST_PIECES, Math.ceil(length / PIECE));
    const bounds = Array.from({ length: pieces + 1 }, (_, p) => Math.floor((p * length) / pieces));
    this.combine = vectors.workspace.bind(combineKernel, {}, bounds);
  }

  /** Owes x += αp for a real α. Until that is paid or cancelled, both vectors are in use. */
  axpy(alpha: S, p: Float64Array, x: Float64Array): void {
    this.owed = alpha;
    this.p = p;
    this.x = x;
  }

  /** Writes x as it will be. */
  copy(x: Float64Array, out: Float64Array): void {
    const { vectors, owed } = this;
    if (owed === undefined) vectors.copy(x, out);
    else vectors.combine(owed, this.p, vectors.field.one, x, out);
  }

  /** Applies the preconditioner, and pays what is owed. */
  apply(r: Float64Array, out: Float64Array): void {
    const { team, vectors, M, owed, p, x } = this;
    this.cancel();
    if (owed === undefined) return M.apply(r, out);
    const pay = (): number => this.combine(vectors.field.realPart(owed), p, 1, x, x);
    team.meanwhile(pay, () => M.apply(r, out));
  }

  /** Forgets what is owed, for a new x. */
  cancel(): void {
    this.owed = undefined;
  }
}

/** Nothing for vectors that are too short to share among threads. */
export function lateSum<S>(vectors: VectorSpace<S>, M: Operator): LateSum<S> | undefined {
  const { workspace, field, size } = vectors;
  const length = field.width * size;
  const isShared = workspace.split(length).length > 2;
  return workspace.team && isShared ? new LateSum(workspace.team, vectors, M, length) : undefined;
}
