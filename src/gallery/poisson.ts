import { checkChoice, checkOptions } from '../core/validate.js';
import { allSides, discretise } from './finite-volume.js';
import type { GridProblem } from './finite-volume.js';
import { createMesh, sample, sampleByAxis } from './mesh.js';
import type { CellField } from './mesh.js';

export interface PoissonOptions {
  /** The number of unknowns along each of one, two or three axes. */
  grid: readonly number[];
  /**
   * Where the unknowns lie. With `'vertex'` (the default) the boundary is a whole step from the
   * outermost ones and the diagonal is constant; with `'cell'` it is half a step away.
   */
  layout?: 'vertex' | 'cell';
  /** The right-hand side. Default 1. */
  source?: CellField;
}

/** The three-, five- or seven-point Laplacian with unit spacing and zero boundary values. */
export function poisson(options: PoissonOptions): GridProblem {
  checkOptions('poisson', options, ['grid', 'layout', 'source']);
  const { layout = 'vertex', source = 1 } = options;
  const mesh = createMesh(options.grid);
  const onVertices = checkChoice('layout', layout, ['vertex', 'cell']) === 'vertex';
  return discretise(mesh, {
    coefficient: sampleByAxis(mesh, 'coefficient', 1),
    // A Robin condition with the resistance of half a cell moves the boundary outwards by half a
    // step.
    boundary: allSides(mesh, onVertices ? { value: 0, transfer: 2 } : { value: 0 }),
    inflow: sample(mesh, 'source', source),
  });
}
