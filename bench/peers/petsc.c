/*
 * Usage: petsc SYSTEM. Each line of standard input, "TIME-LIMIT PETSC-OPTIONS", is one set-up and
 * solve from nothing. These options are ours:
 *
 *   -singular          attaches the constants as the null space
 *   -nonsymmetric      withholds the promise that A is symmetric positive definite
 *   -block_size N      says that each node has N unknowns
 *   -rigid_body_modes  attaches the modes of the system's coordinates as the near-null space
 *   -space FILE        gives PCDEFLATION its Z
 */
#include <petscksp.h>

#include "system.h"

typedef struct {
  double residual, deadline;
} Stop;

/* Relative to b also after a restart, and never giving up on a residual that rises for a while. */
static PetscErrorCode testStop(KSP ksp, PetscInt iteration, PetscReal norm,
                               KSPConvergedReason *reason, void *context) {
  const Stop *stop = context;
  if (PetscIsInfOrNanReal(norm)) *reason = KSP_DIVERGED_NANORINF;
  else if (norm <= stop->residual) *reason = KSP_CONVERGED_RTOL;
  else if (iteration % 4 == 0 && now() > stop->deadline) *reason = KSP_DIVERGED_ITS;
  else *reason = KSP_CONVERGED_ITERATING;
  return 0;
}

static PetscErrorCode wrapMatrix(const System *system, Mat *A) {
  return MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, system->rows, system->columns, system->indptr,
                                   system->indices, system->data, A);
}

/* Everything that we know about A and that PETSc can use. */
static PetscErrorCode describeMatrix(const System *system, Mat A) {
  PetscBool singular, nonsymmetric, rigid;
  PetscInt blockSize = 1;
  MatNullSpace space;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-singular", &singular));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-nonsymmetric", &nonsymmetric));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-rigid_body_modes", &rigid));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-block_size", &blockSize, NULL));
  if (blockSize > 1) PetscCall(MatSetBlockSize(A, blockSize));
  if (!nonsymmetric) PetscCall(MatSetOption(A, MAT_SPD, PETSC_TRUE));
  if (singular) {
    PetscCall(MatNullSpaceCreate(PETSC_COMM_SELF, PETSC_TRUE, 0, NULL, &space));
    PetscCall(MatSetNullSpace(A, space));
    PetscCall(MatNullSpaceDestroy(&space));
  }
  if (rigid) {
    Vec coordinates;
    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 3, system->coordinateCount,
                                    system->coordinates, &coordinates));
    PetscCall(MatNullSpaceCreateRigidBody(coordinates, &space));
    PetscCall(MatSetNearNullSpace(A, space));
    PetscCall(MatNullSpaceDestroy(&space));
    PetscCall(VecDestroy(&coordinates));
  }
  return 0;
}

static PetscErrorCode run(const System *system, double limit, double baseline) {
  Mat A, Z = NULL;
  Vec b, x, r;
  KSP ksp;
  PC pc;
  System space = {0};
  char spacePath[PETSC_MAX_PATH_LEN];
  PetscBool hasSpace;

  /* A new Mat each time, so that nothing which PETSc caches on it survives. Input is not timed. */
  PetscCall(wrapMatrix(system, &A));
  PetscCall(describeMatrix(system, A));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, system->rows, system->b, &b));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-space", spacePath, sizeof spacePath, &hasSpace));
  if (hasSpace) {
    space = readSystem(spacePath);
    PetscCall(wrapMatrix(&space, &Z));
  }

  const double start = now();
  PetscReal normB, normR;
  PetscCall(VecNorm(b, NORM_2, &normB));
  Stop stop = {TOLERANCE * normB, start + limit};
  PetscCall(VecDuplicate(b, &x));
  PetscCall(VecDuplicate(b, &r));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(ksp, TOLERANCE, 0, PETSC_DEFAULT, 10000000));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSetConvergenceTest(ksp, testStop, &stop, NULL));
  PetscCall(KSPGetPC(ksp, &pc));
  if (hasSpace) PetscCall(PCDeflationSetSpace(pc, Z, PETSC_FALSE));
  PetscCall(KSPSetUp(ksp));
  const double setup = now() - start;

  long iterations = 0;
  for (int restarts = 0; restarts <= MAX_RESTARTS; restarts++) {
    PetscInt steps;
    KSPConvergedReason reason;
    PetscCall(KSPSolve(ksp, b, x));
    PetscCall(KSPGetIterationNumber(ksp, &steps));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    PetscCall(MatResidual(A, b, x, r));
    PetscCall(VecNorm(r, NORM_2, &normR));
    iterations += steps;
    if (reason < 0 || normR <= TOLERANCE * normB) break;
    stop.residual /= 2;
    PetscCall(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
  }
  const double total = now() - start;

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&r));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&Z));
  PetscCall(MatDestroy(&A));
  freeSystem(&space);
  answer(setup, total, iterations, normR / normB, baseline);
  return 0;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  PetscCall(PetscInitializeNoArguments());
  const System system = readSystem(argv[1]);
  const double baseline = ready();
  char line[8192];
  while (fgets(line, sizeof line, stdin)) {
    char *options;
    line[strcspn(line, "\n")] = 0;
    const double limit = strtod(line, &options);
    PetscCall(PetscOptionsClear(NULL));
    PetscCall(PetscOptionsInsertString(NULL, options));
    PetscCall(run(&system, limit, baseline));
  }
  PetscCall(PetscFinalize());
  return 0;
}
