// Finite elements on tetrahedra, for the sections on assembly and eigenpairs.

/** The paths along the edges of a cube from one corner to the opposite one: six tetrahedra. */
const PATHS = ['012', '021', '102', '120', '201', '210'].map((path) => [...path].map(Number));

/**
 * A box of so many cells of unit size, with its nodes moved at random. `elements` holds the nodes
 * of each tetrahedron: its corners, and for `order` 2 the midpoints of its edges.
 */
export function boxMesh(cells, order = 1) {
  const sides = cells.map((count) => order * count + 1);
  const nodeAt = ([i, j, k]) => i + sides[0] * (j + sides[1] * k);
  const placeOf = (index, [nx, ny]) =>
    [index % nx, (index / nx) % ny, index / (nx * ny)].map(Math.floor);
  let state = 1;
  const random = () => (state = (48271 * state) % 2147483647) / 2147483647 - 0.5;

  const nodes = sides[0] * sides[1] * sides[2];
  const coordinates = new Float64Array(3 * nodes);
  for (let node = 0; node < nodes; node++) {
    placeOf(node, sides).forEach((at, axis) => {
      const isInside = at > 0 && at < sides[axis] - 1;
      coordinates[3 * node + axis] = (at + (isInside ? 0.3 * random() : 0)) / order;
    });
  }

  const perElement = order === 1 ? 4 : 10;
  const elements = new Int32Array(6 * perElement * cells[0] * cells[1] * cells[2]);
  for (let e = 0; e < elements.length / perElement; e++) {
    const at = placeOf(Math.floor(e / 6), cells).map((index) => order * index);
    const corners = [nodeAt(at), ...PATHS[e % 6].map((axis) => ((at[axis] += order), nodeAt(at)))];
    const midpoints = corners.flatMap((a, k) => corners.slice(0, k).map((b) => (a + b) / 2));
    elements.set(order === 1 ? corners : [...corners, ...midpoints], perElement * e);
  }
  return { nodes, coordinates, elements, perElement };
}

/** The stiffness and the consistent mass of an elastic body of linear tetrahedra. */
export function elasticBody({ MatrixBuilder }, { nodes, coordinates, elements }) {
  const [lambda, mu] = [1.5, 1];
  const [K, M] = [0, 1].map(() => new MatrixBuilder(3 * nodes));
  const [unknowns, stiffness] = [new Int32Array(12), new Float64Array(144)];
  for (let e = 0; e < elements.length; e += 4) {
    const corners = [...elements.subarray(e, e + 4)];
    const { gradients: g, volume } = shapeGradients(corners, coordinates);
    for (let r = 0; r < 12; r++) {
      const [a, i] = [Math.floor(r / 3), r % 3];
      unknowns[r] = 3 * corners[a] + i;
      for (let b = 0; b < 4; b++) {
        const shear = mu * dot(g[a], g[b]);
        for (let j = 0; j < 3; j++) {
          const entry = lambda * g[a][i] * g[b][j] + mu * g[a][j] * g[b][i] + (i === j ? shear : 0);
          stiffness[12 * r + 3 * b + j] = volume * entry;
        }
        M.add(unknowns[r], 3 * corners[b] + i, volume / (a === b ? 10 : 20));
      }
    }
    K.addBlock(unknowns, unknowns, stiffness);
  }
  return { K: K.build(), M: M.build() };
}

const dot = (u, v) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];

function shapeGradients([origin, ...others], coordinates) {
  const [u, v, w] = others.map((node) =>
    [0, 1, 2].map((axis) => coordinates[3 * node + axis] - coordinates[3 * origin + axis]),
  );
  const normals = [cross(v, w), cross(w, u), cross(u, v)];
  const determinant = dot(u, normals[0]);
  const g = normals.map((normal) => normal.map((entry) => entry / determinant));
  const first = [0, 1, 2].map((axis) => -g[0][axis] - g[1][axis] - g[2][axis]);
  return { gradients: [first, ...g], volume: Math.abs(determinant) / 6 };
}
