// The public entry points of meshes and blendings: they check their arguments and hand over.
#include "full_solver/io/gmsh/gmsh.h"
#include "full_solver/mesh/groups.h"
#include "full_solver/mesh/shell.h"
#include "full_solver/parallel/shared_mesh.h"
#include "full_solver/publish.h"

#include <math.h>

twoscale_status twoscale_mesh_from_arrays(int64_t vertex_count, const double *xyz,
                                          int64_t cell_count, const int64_t *cells,
                                          twoscale_mesh **mesh, twoscale_error *error) {
  if (!xyz || !cells || !mesh)
    return missing("xyz, cells and mesh", error);
  ts_error cause = {""};
  int64_t bad_cell;
  const ts_status status = ts_mesh_create(vertex_count, (const double(*)[3])xyz, cell_count,
                                          (const int64_t(*)[4])cells, mesh, &bad_cell, &cause);
  if (bad_cell >= 0)
    ts_error_prefix(&cause, "cell %lld: ", (long long)bad_cell);
  return publish(status, &cause, error);
}

twoscale_status twoscale_mesh_from_gmsh(const char *path, twoscale_mesh **mesh,
                                        twoscale_error *error) {
  if (!path || !mesh)
    return missing("path and mesh", error);
  ts_error cause = {""};
  return publish(ts_gmsh_read(path, mesh, &cause), &cause, error);
}

twoscale_status twoscale_mesh_shell(int divisions, int layers, double inner_radius,
                                    double outer_radius, twoscale_mesh **mesh,
                                    twoscale_error *error) {
  if (!mesh)
    return missing("mesh", error);
  ts_error cause = {""};
  const ts_shell shell = {divisions, layers, inner_radius, outer_radius};
  return publish(ts_shell_create(shell, mesh, &cause), &cause, error);
}

void twoscale_mesh_destroy(twoscale_mesh *mesh) {
  ts_mesh_destroy(mesh);
}

twoscale_status twoscale_mesh_share(MPI_Comm comm, twoscale_mesh **mesh, twoscale_error *error) {
  if (!mesh)
    return missing("mesh", error);
  ts_error cause = {""};
  ts_status status = ts_check_communicator(comm, &cause);
  if (status == TS_OK) {
    ts_world world = ts_world_create(comm);
    status = ts_share_mesh(world, mesh, &cause);
    ts_world_destroy(&world);
  }
  return publish(status, &cause, error);
}

// The solver recognises this function and runs a vectorised twin. Callers may wrap it in their own.
void twoscale_blend_shell(void *user, int64_t cell, const double corners[4][3], size_t count,
                          const double *const barycentric[4], double *x, double *y, double *z) {
  (void)user, (void)cell;
  double radius[4];
  for (int m = 0; m < 4; m++)
    radius[m] = hypot(hypot(corners[m][0], corners[m][1]), corners[m][2]);
  for (size_t p = 0; p < count; p++) {
    const double scale = (barycentric[0][p] * radius[0] + barycentric[1][p] * radius[1] +
                          barycentric[2][p] * radius[2] + barycentric[3][p] * radius[3]) /
                         sqrt(x[p] * x[p] + y[p] * y[p] + z[p] * z[p]);
    x[p] *= scale;
    y[p] *= scale;
    z[p] *= scale;
  }
}

// The solver recognises this one too, and runs it on a copy of the curves.
void twoscale_blend_mesh(void *user, int64_t cell, const double corners[4][3], size_t count,
                         const double *const barycentric[4], double *x, double *y, double *z) {
  ts_mesh *mesh = user;
  ts_blend_curves(&mesh->curves, cell, corners, count, barycentric, x, y, z);
}

const char *twoscale_mesh_note(const twoscale_mesh *mesh, int number) {
  for (int kind = 0; mesh && kind < TS_NOTE_KINDS; kind++)
    if (mesh->notes[kind][0] && number-- == 0)
      return mesh->notes[kind];
  return NULL;
}

static twoscale_status add_group(twoscale_mesh *mesh, ts_group_kind kind, int number,
                                 const char *name, int64_t count, const int64_t *members,
                                 twoscale_error *error) {
  if (!mesh || !members)
    return missing("mesh and the group's members", error);
  ts_error cause = {""};
  return publish(ts_add_checked_group(mesh, kind, number, name ? name : "", count, members, &cause),
                 &cause, error);
}

twoscale_status twoscale_mesh_add_volume_group(twoscale_mesh *mesh, int number, const char *name,
                                               int64_t count, const int64_t *cells,
                                               twoscale_error *error) {
  return add_group(mesh, TS_VOLUME_GROUP, number, name, count, cells, error);
}

twoscale_status twoscale_mesh_add_boundary_group(twoscale_mesh *mesh, int number, const char *name,
                                                 int64_t count, const int64_t *faces,
                                                 twoscale_error *error) {
  return add_group(mesh, TS_BOUNDARY_GROUP, number, name, count, faces, error);
}

twoscale_status twoscale_mesh_group_cells(const twoscale_mesh *mesh, const char *group,
                                          int64_t *count, const int64_t **cells,
                                          twoscale_error *error) {
  if (!mesh || !group || !count || !cells)
    return missing("mesh, group, count and cells", error);
  ts_error cause = {""};
  const ts_group *found;
  const ts_status status = ts_find_group(mesh, TS_VOLUME_GROUP, group, &found, &cause);
  *count = found ? found->count : 0;
  *cells = found ? found->members : NULL;
  return publish(status, &cause, error);
}
