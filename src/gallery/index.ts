export { bubblyFlow, type Bubble, type BubblyFlowOptions } from './bubbly-flow.js';
export { diffusion, type DiffusionOptions, type DiffusionProblem } from './diffusion.js';
export type { Boundary, BoundaryCondition, GridProblem, LinearSystem } from './finite-volume.js';
export { layeredMedia, type LayeredMediaOptions, type RegionProblem } from './layered-media.js';
export type { AnisotropicField, CellField, Side, Spacing } from './mesh.js';
export { poisson, type PoissonOptions } from './poisson.js';
export { convectionDiffusion, type ConvectionDiffusionOptions } from './convection-diffusion.js';
export {
  elasticity,
  type ElasticityOptions,
  type ElasticityProblem,
  type Material,
  type Support,
} from './elasticity.js';
export { groundwater, type GroundwaterOptions, type GroundwaterProblem } from './groundwater.js';
export {
  compressibleFlow,
  reservoirFlow,
  type CompressibleFlowOptions,
  type CompressibleFlowProblem,
  type ReservoirFlowOptions,
  type ReservoirFlowProblem,
  type ReservoirWell,
} from './reservoir.js';
export {
  thermoMechanics,
  type ThermalMaterial,
  type ThermoMechanicsOptions,
  type ThermoMechanicsProblem,
} from './thermo-mechanics.js';
export {
  acousticCavity,
  acousticWedge,
  type AcousticCavityOptions,
  type AcousticCavityProblem,
  type AcousticWedgeOptions,
} from './acoustics.js';
export {
  helmholtz,
  type HelmholtzOptions,
  type HelmholtzProblem,
  type WaveBoundary,
} from './helmholtz.js';
export {
  risingBubble,
  type MovingBubble,
  type RisingBubbleOptions,
  type RisingBubbleProblem,
} from './rising-bubble.js';
export { waterflood, type WaterfloodOptions, type WaterfloodProblem } from './waterflood.js';
