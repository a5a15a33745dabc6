export { encodePetscSystem } from './petsc-system.js';
export type { PetscSystemOptions } from './petsc-system.js';
export { readComplexMatrix, readComplexVector, readMatrix, readVector } from './read.js';
export { encodeMatrix, encodeVector, writeMatrix, writeVector } from './write.js';
export type { FileSource } from './detect.js';
export type { ReadMatrixOptions, ReadVectorOptions } from './read.js';
export type {
  EncodeMatrixOptions,
  EncodeVectorOptions,
  WriteMatrixOptions,
  WriteVectorOptions,
} from './write.js';
