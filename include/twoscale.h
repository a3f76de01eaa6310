/* libtwoscale solves -div(k grad u) + c u = f, by matrix-free multigrid with
 * surrogate stencils. It keeps no global state, prints nothing and never exits.
 *
 * Functions that take a communicator or a solver are collective unless they say otherwise, and
 * return the same status and message on all ranks. Every `error` may be NULL.
 *
 * The structs in this header are frozen: no release adds, removes or moves a member, so a program
 * keeps running with later shared libraries. What is new comes as functions on opaque objects. */
#ifndef TWOSCALE_H
#define TWOSCALE_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#define TWOSCALE_VERSION "1.0.0"

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef enum {
  TWOSCALE_OK,
  TWOSCALE_BAD_INPUT,
  TWOSCALE_TOO_LARGE, /* for the memory; the message has the estimate */
  TWOSCALE_FAILED,    /* an allocation, a file or LAPACK */
  TWOSCALE_DIVERGED,
  TWOSCALE_NOT_CONVERGED /* the goal was missed; the solution and the result can be read */
} twoscale_status;

typedef struct {
  char message[1024];
} twoscale_error;

/* The macro mesh: conforming tetrahedra, the same on every rank. Each rank makes its own. */
typedef struct twoscale_mesh twoscale_mesh;

/* xyz holds three coordinates a vertex, and cells four vertex numbers a cell, counted from 0. */
twoscale_status twoscale_mesh_from_arrays(int64_t vertex_count, const double *xyz,
                                          int64_t cell_count, const int64_t *cells,
                                          twoscale_mesh **mesh, twoscale_error *error);
twoscale_status twoscale_mesh_from_gmsh(const char *path, twoscale_mesh **mesh,
                                        twoscale_error *error);
twoscale_status twoscale_mesh_shell(int divisions, int layers, double inner_radius,
                                    double outer_radius, twoscale_mesh **mesh,
                                    twoscale_error *error);
void twoscale_mesh_destroy(twoscale_mesh *mesh);

/* Collective, for large meshes. Gives every rank rank 0's mesh, with one copy in each node's
 * memory. The other ranks pass a pointer to NULL. A mesh that was passed is destroyed and replaced,
 * unless the call fails. Each rank destroys its own as usual. */
twoscale_status twoscale_mesh_share(MPI_Comm comm, twoscale_mesh **mesh, twoscale_error *error);

/* What a user should know of the mesh, such as hanging nodes or overlapping volumes. Notes count
 * from 0, NULL follows the last, and the text lasts as long as the mesh. */
const char *twoscale_mesh_note(const twoscale_mesh *mesh, int number);

/* Groups are sets of cells or of boundary faces, and may overlap. Gmsh's physical groups are read
 * as such, and the shell has the boundary groups 1 "inner" and 2 "outer". A new group needs a
 * positive number, and a name or NULL, that no other of its kind has. `faces` holds three vertex
 * numbers a face, in any order. The arrays are copied. */
twoscale_status twoscale_mesh_add_volume_group(twoscale_mesh *mesh, int number, const char *name,
                                               int64_t count, const int64_t *cells,
                                               twoscale_error *error);
twoscale_status twoscale_mesh_add_boundary_group(twoscale_mesh *mesh, int number, const char *name,
                                                 int64_t count, const int64_t *faces,
                                                 twoscale_error *error);

/* The cells of the volume group with this name or number, rising, and numbered as callbacks see
 * them. The array lasts as long as the mesh. */
twoscale_status twoscale_mesh_group_cells(const twoscale_mesh *mesh, const char *group,
                                          int64_t *count, const int64_t **cells,
                                          twoscale_error *error);

/* Moves points of one cell from the flat mesh onto the curved domain, in place. Point p is the sum
 * of barycentric[m][p] * corners[m]. Cells that share a face must agree on it, and no fine
 * element may be inverted; twoscale_create checks both. */
typedef void twoscale_blend(void *user, int64_t cell, const double corners[4][3], size_t count,
                            const double *const barycentric[4], double *x, double *y, double *z);

/* Evaluates a function at points of the curved domain. A NaN makes the calling function fail. */
typedef void twoscale_field(void *user, size_t count, const double *x, const double *y,
                            const double *z, double *values);

/* The blending for spherical shells about the origin. */
twoscale_blend twoscale_blend_shell;

/* Curves the cells through the nodes of a Gmsh file's second- or third-order tetrahedra. As a
 * problem's `blend` it needs no `user`. To call it from a blending of your own, pass the mesh as
 * `user`, and keep that until the solver is destroyed. */
twoscale_blend twoscale_blend_mesh;

typedef struct {
  twoscale_blend *blend;       /* NULL: the flat mesh is the domain */
  twoscale_field *coefficient; /* k > 0. NULL: 1 */
  twoscale_field *source;      /* f. NULL: 0 */
  twoscale_field *boundary;    /* NULL: 0 */
  void *user;                  /* handed to the callbacks; must outlive the solver */
} twoscale_problem;

typedef enum {
  TWOSCALE_CONS,
  TWOSCALE_IFEM,
  TWOSCALE_IPOLY,    /* degrees 1 to 3 */
  TWOSCALE_LSQP,     /* degrees 1 to 4 */
  TWOSCALE_SYMMETRIC /* degrees 1 to 8; seven polynomials, at the midpoints of the edges */
} twoscale_operator;

enum { TWOSCALE_DEGREE_AUTO = -1, TWOSCALE_SAMPLES_LEVEL = -1, TWOSCALE_SAMPLES_BELOW_LEVEL = -2 };

/* Start from twoscale_default_options(), and change what you need. */
typedef struct {
  int level; /* 2^(level + 2) intervals on a macro edge */
  twoscale_operator stencils;
  int degree;
  int samples;               /* the level whose nodes LSQP and SYMMETRIC sample */
  int double_discretisation; /* nonzero: smooth with `stencils`, take residuals with IFEM */
  int exact_cycles;          /* with it, only in so many last cycles. 0: in all */
  int pre_smooth, post_smooth;
  int full_multigrid; /* nonzero: start with one full multigrid pass instead of random values */
  int cycles;       /* V-cycles at most. Negative: until converged, or until the tolerance is met */
  double tolerance; /* of the relative residual, or update under double discretisation. 0: none */
  uint64_t seed;
  const char *kernel, *isa; /* NULL: the fastest */
} twoscale_options;

twoscale_options twoscale_default_options(void);

typedef struct twoscale_solver twoscale_solver;

/* What a problem may have beyond twoscale_problem. These calls are not collective. */
typedef struct twoscale_extras twoscale_extras;

twoscale_status twoscale_extras_create(twoscale_extras **extras, twoscale_error *error);
void twoscale_extras_destroy(twoscale_extras *extras);

/* A field that is told which cell its points belong to, and that cell's corners. */
typedef void twoscale_cell_field(void *user, int64_t cell, const double corners[4][3], size_t count,
                                 const double *x, const double *y, const double *z, double *values);

/* In place of the problem's coefficient, and with its `user`. Use it where k jumps between cells:
 * beside a curved face, the points of one cell can lie a little within the next. */
void twoscale_extras_set_coefficient(twoscale_extras *extras, twoscale_cell_field *k);

/* The terms of -div(k grad u) + c u = f, and of its conditions on the boundary. */
typedef enum {
  TWOSCALE_COEFFICIENT, /* k > 0 */
  TWOSCALE_REACTION,    /* c >= 0 */
  TWOSCALE_SOURCE,      /* f */
  TWOSCALE_DIRICHLET,   /* u */
  TWOSCALE_NEUMANN,     /* g in k du/dn + alpha u = g, with n pointing outwards */
  TWOSCALE_ROBIN        /* alpha >= 0 */
} twoscale_term;

/* Gives a term on the volume or boundary group with this name or number. A NULL group stands for
 * all the rest, in place of what the problem has. A NULL field is 0. Where groups overlap, the
 * later term holds. `user` must outlive the solver. */
twoscale_status twoscale_extras_add_term(twoscale_extras *extras, twoscale_term term,
                                         const char *group, twoscale_field *field, void *user,
                                         twoscale_error *error);

/* Nonzero keeps the cycles in double precision. The result is as accurate either way. */
void twoscale_extras_set_only_double(twoscale_extras *extras, int only_double);

/* Sets up the solver that needs no tuning. It returns the finite element (IFEM) solution, or a
 * status that says why not. It stops at a tenth of the discretisation error, or with a tolerance at
 * that estimated relative error. Of the options it reads `level`, `tolerance`, `isa`, and `cycles`
 * as the most steps (negative: 1000). `extras` may be NULL. Mesh and extras may be destroyed
 * afterwards. */
twoscale_status twoscale_create_auto(MPI_Comm comm, const twoscale_mesh *mesh,
                                     const twoscale_problem *problem,
                                     const twoscale_options *options, const twoscale_extras *extras,
                                     twoscale_solver **solver, twoscale_error *error);

/* Sets up the paper's cycles, as the options say. The mesh may be destroyed afterwards. */
twoscale_status twoscale_create(MPI_Comm comm, const twoscale_mesh *mesh,
                                const twoscale_problem *problem, const twoscale_options *options,
                                twoscale_solver **solver, twoscale_error *error);
void twoscale_destroy(twoscale_solver *solver);

/* Replaces f and keeps the rest of the set-up. After a failure, give another before a solve. */
twoscale_status twoscale_set_source(twoscale_solver *solver, twoscale_field *source, void *user,
                                    twoscale_error *error);

/* The arrays belong to the solver and last until its next solve. */
typedef struct {
  int64_t unknowns;
  int cycles;                  /* a full multigrid pass counts as one */
  const double *residuals;     /* the initial one, then one a cycle */
  const double *cycle_seconds; /* one a cycle */
} twoscale_result;

/* Called with the start's residual as step 0, and after each step or cycle. If it returns nonzero
 * on any rank, the solve ends as TWOSCALE_NOT_CONVERGED; auto returns TWOSCALE_OK if it is done
 * anyway. */
typedef int twoscale_progress(void *user, int step, double residual);

/* Ranks that want no calls give NULL. */
void twoscale_set_progress(twoscale_solver *solver, twoscale_progress *progress, void *user);

/* `result` may be NULL. */
twoscale_status twoscale_solve(twoscale_solver *solver, twoscale_result *result,
                               twoscale_error *error);

/* How far the last solve's result is estimated to be from the finite element solution, relative to
 * its size. NaN before a solve, and for the paper's cycles. Not collective. */
double twoscale_get_error_estimate(const twoscale_solver *solver);

typedef struct {
  double fit_error;           /* the worst cell's, relative, at nodes outside the sample */
  double fit_error_limit;     /* up to which the error is expected within 10% of IFEM's */
  int sufficient;             /* 0: raise the degree, refine the macro mesh, or use auto */
  int64_t cells_of_degree[5]; /* degree 0 is a constant stencil; degrees above 4 count as 4 */
} twoscale_quality;

/* How good the surrogates are. Not collective. */
twoscale_quality twoscale_get_quality(const twoscale_solver *solver);

/* A nodal vector has one value for each of this rank's nodes, with those on the boundary. Over all
 * ranks each node comes once. The order depends only on the mesh, the level and the ranks: cell by
 * cell with rising numbers, and in a cell along corner 1 first, then corner 2, then corner 3. A
 * node that cells share is listed by the lowest of them.
 *
 * These three are not collective. xyz receives three coordinates a node, `values` the solution, and
 * `fixed` 1 where u is given on the boundary and 0 elsewhere. xyz or `values` may be NULL. */
int64_t twoscale_node_count(const twoscale_solver *solver);
void twoscale_get_nodes(const twoscale_solver *solver, double *xyz, double *values);
void twoscale_get_fixed(const twoscale_solver *solver, unsigned char *fixed);

/* The next three need a solver from twoscale_create_auto, and take nodal vectors.
 *
 * Replaces f by a right-hand side: for each node, the integral of f times its hat function. The
 * conditions on the boundary still hold. */
twoscale_status twoscale_set_load(twoscale_solver *solver, const double *load,
                                  twoscale_error *error);

/* Offers the next solve a start; NULL on all ranks offers the solution as it is. The solve makes a
 * start of its own instead if its coarser levels show that to be nearer. */
twoscale_status twoscale_set_start(twoscale_solver *solver, const double *values,
                                   twoscale_error *error);

typedef enum {
  TWOSCALE_OPERATOR, /* the finite element matrix, with the rows and columns of fixed nodes */
  TWOSCALE_MASS,     /* the consistent mass matrix, likewise */
  TWOSCALE_CYCLE     /* a linear, symmetric preconditioner, with zero rows and columns there */
} twoscale_matrix;

/* out = matrix times in, which may be the same array. The solution and the load stay as they are.
 */
twoscale_status twoscale_apply(twoscale_solver *solver, twoscale_matrix matrix, const double *in,
                               double *out, twoscale_error *error);

/* The solution's least and greatest value, over all ranks. */
void twoscale_get_range(const twoscale_solver *solver, double *least, double *greatest);

/* The solution at points, which all ranks give alike, with three coordinates each. A point outside
 * the domain is bad input. */
twoscale_status twoscale_values_at(const twoscale_solver *solver, int64_t count, const double *xyz,
                                   double *values, twoscale_error *error);

/* For ParaView: PATH.vtu from one rank, and PATH.pvtu with a file each from several. */
twoscale_status twoscale_write_vtk(const twoscale_solver *solver, const char *path,
                                   twoscale_error *error);

/* The solution in one file, which all ranks must be able to reach. A solver with the same mesh and
 * level can load it on any number of ranks. A failure leaves the old file or solution as it was. */
twoscale_status twoscale_save(const twoscale_solver *solver, const char *path,
                              twoscale_error *error);
twoscale_status twoscale_load(twoscale_solver *solver, const char *path, twoscale_error *error);

typedef struct {
  double rms, l2, max;
} twoscale_norms;

/* The norms of the nodal difference between the solution and `exact`. */
twoscale_status twoscale_error_norms(twoscale_solver *solver, twoscale_field *exact, void *user,
                                     twoscale_norms *norms, twoscale_error *error);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
