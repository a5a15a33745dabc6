static const char help[] =
    "Solves a system that `twolevel export` wrote, by A-DEF2 with IC(0) on each rank's rows.\n"
    "A nonsymmetric system gets GMRES with ILU(0). A large coarse matrix of aggregates gets\n"
    "BoomerAMG, and any other is factored. PETSc's own options override these choices.\n\n"
    "  mpicc -O2 twolevel-petsc.c $(pkg-config --cflags --libs petsc) -o twolevel-petsc\n"
    "  mpiexec -n 4 ./twolevel-petsc -system system.petsc -out x.petsc -ksp_rtol 1e-8\n\n"
    "Prints one line of JSON. Exits with 0 if the true residual meets the tolerance, else 1.\n";

#include <petscksp.h>

/* Up to this many columns of Z, factoring E costs less than setting up multigrid on it. */
#define MOST_FACTORED_COLUMNS 2000

/*
 * The file holds A, b and Z, and may end with the coordinates as a dense matrix. If those describe
 * a solid, this returns their dimension, and otherwise 0. A must know it before it is loaded, so
 * that no node is split between two ranks.
 */
static PetscErrorCode ReadSolidDimension(const char *path, PetscInt *dimension) {
  int file;
  off_t position;
  PetscInt header[4], unknowns = 0, found = 0;
  PetscFunctionBeginUser;
  PetscCall(PetscBinaryOpen(path, FILE_MODE_READ, &file));
  for (int object = 0; object < 3; object++) {
    const int isVector = object == 1;
    PetscCall(PetscBinaryRead(file, header, isVector ? 2 : 4, NULL, PETSC_INT));
    const off_t rows = header[1], entries = isVector ? rows : header[3];
    const off_t indices = isVector ? 0 : rows + entries;
    if (isVector) unknowns = header[1];
    PetscCall(PetscBinarySeek(file, indices * sizeof(PetscInt) + entries * sizeof(PetscScalar),
                              PETSC_BINARY_SEEK_CUR, &position));
  }
  PetscCall(PetscBinaryRead(file, header, 4, &found, PETSC_INT));
  PetscCall(PetscBinaryClose(file));
  const int isSolid = found == 4 && header[2] > 1 && header[1] * header[2] == unknowns;
  *dimension = isSolid ? header[2] : 0;
  PetscFunctionReturn(0);
}

/* Gives A the rigid-body modes, which -pc_type gamg needs for a solid. */
static PetscErrorCode LoadRigidBodyModes(PetscViewer file, Mat A) {
  Vec coordinates;
  MatNullSpace modes;
  PetscInt header[4];
  PetscFunctionBeginUser;
  /* Past its header, a dense matrix of one point to a row reads as an interleaved vector. */
  PetscCall(PetscViewerBinaryRead(file, header, 4, NULL, PETSC_INT));
  PetscCall(PetscViewerBinarySetSkipHeader(file, PETSC_TRUE));
  PetscCall(MatCreateVecs(A, &coordinates, NULL));
  PetscCall(VecLoad(coordinates, file));
  PetscCall(MatNullSpaceCreateRigidBody(coordinates, &modes));
  PetscCall(MatSetNearNullSpace(A, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  PetscCall(VecDestroy(&coordinates));
  PetscFunctionReturn(0);
}

/* Each object is dealt out to the ranks by rows. */
static PetscErrorCode LoadSystem(const char *path, Mat *A, Vec *b, Mat *Z) {
  PetscViewer file;
  PetscInt dimension = 0, rows;
  PetscMPIInt rank;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_READ, &file));
  if (rank == 0) PetscCall(ReadSolidDimension(path, &dimension));
  PetscCallMPI(MPI_Bcast(&dimension, 1, MPIU_INT, 0, PETSC_COMM_WORLD));
  PetscCall(MatCreate(PETSC_COMM_WORLD, A));
  if (dimension) PetscCall(MatSetBlockSize(*A, dimension));
  PetscCall(MatLoad(*A, file));
  PetscCall(MatCreateVecs(*A, NULL, b));
  PetscCall(VecLoad(*b, file));
  PetscCall(MatGetLocalSize(*A, &rows, NULL));
  PetscCall(MatCreate(PETSC_COMM_WORLD, Z));
  PetscCall(MatSetSizes(*Z, rows, PETSC_DECIDE, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatLoad(*Z, file));
  if (dimension) PetscCall(LoadRigidBodyModes(file, *A));
  PetscCall(PetscViewerDestroy(&file));
  PetscFunctionReturn(0);
}

static PetscErrorCode SaveVector(const char *path, Vec x) {
  PetscViewer file;
  PetscFunctionBeginUser;
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_WRITE, &file));
  PetscCall(VecView(x, file));
  PetscCall(PetscViewerDestroy(&file));
  PetscFunctionReturn(0);
}

/* Compares Av with A'v for a random v, which spares a distributed transpose. */
static PetscErrorCode IsSymmetric(Mat A, PetscBool *symmetric) {
  Vec v, Av, Atv;
  PetscReal size, difference;
  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(A, &v, &Av));
  PetscCall(VecDuplicate(v, &Atv));
  PetscCall(VecSetRandom(v, NULL));
  PetscCall(MatMult(A, v, Av));
  PetscCall(MatMultTranspose(A, v, Atv));
  PetscCall(VecAXPY(Atv, -1, Av));
  PetscCall(VecNorm(Av, NORM_2, &size));
  PetscCall(VecNorm(Atv, NORM_2, &difference));
  *symmetric = difference <= 1e-12 * size ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecDestroy(&v));
  PetscCall(VecDestroy(&Av));
  PetscCall(VecDestroy(&Atv));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetDefault(const char *option, const char *value) {
  PetscBool given;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, option, &given));
  if (!given) PetscCall(PetscOptionsSetValue(NULL, option, value));
  PetscFunctionReturn(0);
}

/*
 * Aggregates with one column each give an E that resembles A, which classical multigrid solves
 * well. The E of rigid-body modes does not, so it is factored.
 */
static PetscErrorCode ChooseCoarseSolver(Mat Z, PetscBool symmetric, PetscBool *isExact) {
  PetscInt rows, columns;
  PetscMPIInt ranks;
  MatInfo info;
  PetscBool given;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-deflation_pc_type", &given));
  PetscCall(MatGetSize(Z, &rows, &columns));
  *isExact = given ? PETSC_FALSE : PETSC_TRUE;
  if (given || columns <= MOST_FACTORED_COLUMNS) PetscFunctionReturn(0);
  PetscCall(MatGetInfo(Z, MAT_GLOBAL_SUM, &info));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  if (info.nz_used <= rows) *isExact = PETSC_FALSE;
  if (!*isExact && PetscDefined(HAVE_HYPRE)) {
    PetscCall(SetDefault("-deflation_pc_type", "hypre"));
    PetscCall(SetDefault("-deflation_pc_hypre_boomeramg_coarsen_type", "HMIS"));
    PetscCall(SetDefault("-deflation_pc_hypre_boomeramg_interp_type", "ext+i"));
    PetscCall(SetDefault("-deflation_pc_hypre_boomeramg_P_max", "4"));
  } else if (!*isExact) {
    PetscCall(SetDefault("-deflation_pc_type", "gamg"));
  } else if (symmetric && ranks == 1 && PetscDefined(HAVE_SUITESPARSE)) {
    PetscCall(SetDefault("-deflation_pc_type", "cholesky"));
    PetscCall(SetDefault("-deflation_pc_factor_mat_solver_type", "cholmod"));
  }
  PetscFunctionReturn(0);
}

/* With its correction, PCDEFLATION applies P'M^-1 + Q from the start Qb: that is A-DEF2. */
static PetscErrorCode CreateSolver(Mat A, Mat Z, KSP *ksp) {
  PC pc;
  PetscInt columns;
  PetscBool symmetric = PETSC_FALSE, isExact = PETSC_TRUE;
  PetscFunctionBeginUser;
  PetscCall(IsSymmetric(A, &symmetric));
  PetscCall(MatGetSize(Z, NULL, &columns));
  PetscCall(ChooseCoarseSolver(Z, symmetric, &isExact));
  /* A-DEF2 with an inexact coarse solve is not symmetric, and plain CG can then stall. */
  PetscCall(SetDefault("-ksp_type", !symmetric ? "gmres" : isExact ? "cg" : "fcg"));
  if (symmetric && !isExact) PetscCall(SetDefault("-ksp_fcg_mmax", "5"));
  PetscCall(SetDefault("-ksp_norm_type", "unpreconditioned"));
  PetscCall(SetDefault("-ksp_rtol", "1e-8"));
  PetscCall(SetDefault("-ksp_atol", "0"));
  PetscCall(SetDefault("-ksp_divtol", "1e100"));
  PetscCall(SetDefault("-pc_type", columns > 0 ? "deflation" : "bjacobi"));
  PetscCall(SetDefault("-pc_deflation_correction", "true"));
  PetscCall(SetDefault("-deflation_pc_pc_type", "bjacobi"));
  PetscCall(SetDefault("-deflation_pc_sub_pc_type", symmetric ? "icc" : "ilu"));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
  PetscCall(KSPSetOperators(*ksp, A, A));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCDeflationSetSpace(pc, Z, PETSC_FALSE));
  PetscFunctionReturn(0);
}

static PetscErrorCode TrueResidual(Mat A, Vec b, Vec x, PetscReal *relative) {
  Vec r;
  PetscReal size;
  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(b, &r));
  PetscCall(MatResidual(A, b, x, r));
  PetscCall(VecNorm(r, NORM_2, relative));
  PetscCall(VecNorm(b, NORM_2, &size));
  if (size > 0) *relative /= size;
  PetscCall(VecDestroy(&r));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  char input[PETSC_MAX_PATH_LEN] = "system.petsc", output[PETSC_MAX_PATH_LEN] = "x.petsc";
  Mat A, Z;
  Vec b, x;
  KSP ksp;
  PetscInt iterations;
  PetscReal residual, tolerance;
  const char *reason;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-system", input, sizeof input, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-out", output, sizeof output, NULL));
  PetscCall(SetDefault("-viewer_binary_skip_info", "true"));
  PetscCall(LoadSystem(input, &A, &b, &Z));
  PetscCall(CreateSolver(A, Z, &ksp));
  PetscCall(VecDuplicate(b, &x));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(SaveVector(output, x));

  PetscCall(TrueResidual(A, b, x, &residual));
  PetscCall(KSPGetTolerances(ksp, &tolerance, NULL, NULL, NULL));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(KSPGetConvergedReasonString(ksp, &reason));
  const int converged = residual <= tolerance;
  /* JSON has no NaN. */
  if (PetscIsInfOrNanReal(residual)) residual = 1e308;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "{\"converged\": %s, \"reason\": \"%s\", \"iterations\": %" PetscInt_FMT
                        ", \"residual\": %.6e}\n",
                        converged ? "true" : "false", reason, iterations, (double)residual));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&Z));
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&x));
  PetscCall(PetscFinalize());
  return converged ? 0 : 1;
}
