import { checkSpace } from '../coarsening/input.js';
import { joinColumns } from '../coarsening/join.js';
import type { Space } from '../coarsening/space.js';

/** The columns of all the spaces together, the sparse ones first. They may depend on each other. */
export function combine(...spaces: Space[]): Space {
  spaces.forEach((space, k) => checkSpace(`Argument ${k + 1} of combine`, space));
  return {
    name: spaces.map((space) => space.name).join(' + ') || 'none',
    build(system, M) {
      const { size, field } = system.vectors;
      const bases = spaces.map((space) => space.build(system, M));
      if (bases.length === 1) return bases[0];
      const sparse = bases.flatMap((basis) => basis.sparse ?? []);
      return {
        dense: bases.flatMap((basis) => basis.dense ?? []),
        sparse: sparse.length > 1 ? joinColumns(sparse, size, field.width) : sparse[0],
        dropped: bases.reduce((sum, basis) => sum + (basis.dropped ?? 0), 0),
      };
    },
  };
}
