// twoscale inside PETSc: its operator as a shell matrix and its cycle as a PCSHELL, in PETSc's
// conjugate gradients. Solves -div grad u = 1 on a shell, with u = 0 on the boundary.
//
//   mpirun -np 2 preconditioner [LEVEL] [PETSC_OPTION...]
#include <petscksp.h>
#include <twoscale.h>

static twoscale_error error;
static twoscale_solver *solver;
static unsigned char *fixed;

#define TWOSCALE_CALL(call)                                                                        \
  PetscCheck(!(call), PETSC_COMM_WORLD, PETSC_ERR_LIB, "%s", error.message)

// The rows of fixed nodes are left out, and so the iterates stay 0 there.
static PetscErrorCode apply(twoscale_matrix matrix, Vec x, Vec y) {
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  TWOSCALE_CALL(twoscale_apply(solver, matrix, in, out, &error));
  for (int64_t node = twoscale_node_count(solver) - 1; node >= 0; node--)
    out[node] = fixed[node] ? 0 : out[node];
  PetscCall(VecRestoreArrayRead(x, &in));
  return VecRestoreArrayWrite(y, &out);
}

static PetscErrorCode multiply(Mat matrix, Vec x, Vec y) {
  (void)matrix;
  return apply(TWOSCALE_OPERATOR, x, y);
}

static PetscErrorCode precondition(PC pc, Vec x, Vec y) {
  (void)pc;
  return apply(TWOSCALE_CYCLE, x, y);
}

static PetscErrorCode solve(PetscInt count) {
  Mat matrix;
  Vec u, b;
  KSP ksp;
  PC pc;
  PetscCall(
      MatCreateShell(PETSC_COMM_WORLD, count, count, PETSC_DECIDE, PETSC_DECIDE, NULL, &matrix));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))multiply));
  PetscCall(MatCreateVecs(matrix, &u, &b));
  PetscCall(VecSet(u, 1));
  PetscCall(apply(TWOSCALE_MASS, u, b));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, matrix, matrix));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetApply(pc, precondition));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, u));

  PetscInt iterations;
  PetscReal greatest;
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(VecMax(u, NULL, &greatest));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%d iterations; the greatest u is %.6f (exact: 0.031656)\n",
                        (int)iterations, greatest));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&b));
  return MatDestroy(&matrix);
}

int main(int argc, char **argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  twoscale_mesh *mesh;
  const twoscale_problem problem = {.blend = twoscale_blend_shell};
  twoscale_options options = twoscale_default_options();
  if (argc > 1 && argv[1][0] != '-')
    options.level = (int)strtol(argv[1], NULL, 10);
  TWOSCALE_CALL(twoscale_mesh_shell(1, 1, 0.5, 1, &mesh, &error));
  TWOSCALE_CALL(
      twoscale_create_auto(PETSC_COMM_WORLD, mesh, &problem, &options, NULL, &solver, &error));
  twoscale_mesh_destroy(mesh);
  const PetscInt count = (PetscInt)twoscale_node_count(solver);
  PetscCall(PetscMalloc1((size_t)count, &fixed));
  twoscale_get_fixed(solver, fixed);
  PetscCall(solve(count));
  PetscCall(PetscFree(fixed));
  twoscale_destroy(solver);
  return PetscFinalize();
}
