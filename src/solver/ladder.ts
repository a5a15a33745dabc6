import { createSystem, entriesOf, within } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Workspace } from '../runtime/workspace.js';
import { isLabels } from '../coarsening/space.js';
import type { Basis } from '../coarsening/space.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { copyOf, positionOf } from '../sparse/transform.js';
import { assemble } from './assembly.js';
import type { Assembly } from './assembly.js';
import type { Intake } from './intake.js';
import type { Settings } from './settings.js';
import type { Choice, Situation, Stage } from './stage.js';

/** σ of the treatment 'perturb': small, so that IC(0) hardly changes. */
const PERTURBATION = 1e-3;

export interface Kept {
  readonly stage: Stage;
  readonly basis?: Basis;
}

/** The stages for one matrix, of which one at a time is built. */
export class Ladder<S> {
  assembly: Assembly<S>;
  readonly situation: Situation<S>;
  private readonly stages: Iterator<Stage | undefined>;
  private upcoming: Stage | undefined;
  private scope: Workspace | undefined;

  /** `earlier` is what was built for earlier values of the same pattern: its choices are kept. */
  constructor(
    { system, facts }: Intake<S>,
    private readonly settings: Settings,
    choice: Choice<S>,
    earlier?: Kept,
  ) {
    const working = settings.singular === 'perturb' ? perturbed(system) : system;
    this.situation = {
      system: working,
      facts,
      named: settings.named,
      indefinite: false,
      remaining: Infinity,
    };
    this.stages = choice(this.situation);
    this.assembly = earlier ? this.#build(earlier.stage, earlier.basis) : this.#build(this.#take());
  }

  /** Whether another stage is on offer, to a solve that needs `remaining` more iterations. */
  canClimb(remaining = Infinity): boolean {
    this.situation.remaining = remaining;
    return (this.upcoming ??= this.stages.next().value) !== undefined;
  }

  /** Tells the choice that A has turned out not to be definite. */
  noteIndefinite(): void {
    this.situation.indefinite = true;
  }

  climb(): void {
    this.assembly = this.#build(this.#take());
  }

  #take(): Stage {
    const next: Stage = this.upcoming ?? this.stages.next().value;
    this.upcoming = undefined;
    return { ...next, ...this.settings.named };
  }

  #build(stage: Stage, basis?: Basis): Assembly<S> {
    const { system } = this.situation;
    const scope = system.workspace.scope();
    // The old stage goes only once the new one stands, since building may throw.
    try {
      const assembly = assemble(within(system, scope), stage, this.settings, basis);
      this.scope?.close();
      this.scope = scope;
      return assembly;
    } catch (error) {
      scope.close();
      throw error;
    }
  }
}

/** What new values of A can take over: the stage and a sparse Z, unless A has changed its kind. */
export function keptFor<S>({ system, facts }: Intake<S>, earlier: Ladder<S>): Kept | undefined {
  const { assembly, situation } = earlier;
  const { stage, basis } = assembly;
  const kindOf = (of?: MatrixProperties): string =>
    [!of?.asymmetry, !of?.negatives, !of?.zeros].join();
  if (system.symmetric !== situation.system.symmetric) return undefined;
  if (kindOf(facts) !== kindOf(situation.facts)) return undefined;
  if (basis.dense?.length) return { stage };
  const { sparse: Z } = basis;
  // Z may lie in the workspace of the earlier values.
  const sparse = Z && (isLabels(Z) ? { ...Z, labels: Z.labels.slice() } : copyOf(Z));
  return { stage, basis: { ...basis, sparse } };
}

/** A with its last diagonal entry times 1 + σ. A consistent system keeps one of its solutions. */
function perturbed<S>(system: System<S>): System<S> {
  const A = entriesOf(system, "singular: 'perturb'");
  const last = positionOf(A, A.shape[0] - 1, A.shape[0] - 1);
  const data = A.data.slice();
  data[system.vectors.field.width * last] *= 1 + PERTURBATION;
  return createSystem(system.arithmetic, system.workspace, { ...A, data }, system.symmetric);
}
