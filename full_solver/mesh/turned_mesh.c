#include "full_solver/mesh/turned_mesh.h"

#include "full_solver/mesh/image.h"

#include <string.h>

// Replaces the array by a copy.
#define MAKE_OWN(arena, array, count, error)                                                       \
  do {                                                                                             \
    const void *original = (array);                                                                \
    TS_NEW(arena, array, count, error);                                                            \
    memcpy(array, original, (size_t)(count) * sizeof *(array));                                    \
  } while (0)

// Of an image, the system copies only the pages that are changed.
static ts_status copy_image(ts_arena *arena, ts_mesh *mesh, ts_error *error) {
  const char *image = ts_arena_map(arena, mesh->sharing.file, mesh->sharing.bytes, TS_MAP_AS_COPY);
  if (!image)
    return TS_FAIL(error, TS_FAILED, "out of memory for a view of the mesh");
  ts_mesh copy = {0};
  TS_TRY(ts_read_mesh_image(arena, image, &copy, error));
  mesh->cells = copy.cells;
  mesh->given_as = copy.given_as;
  mesh->parts = copy.parts;
  memcpy(mesh->primitives, copy.primitives, sizeof copy.primitives);
  return TS_OK;
}

static ts_status copy_arrays(ts_arena *arena, ts_mesh *mesh, ts_error *error) {
  if (mesh->sharing.ranks)
    return copy_image(arena, mesh, error);
  MAKE_OWN(arena, mesh->cells, mesh->cell_count, error);
  MAKE_OWN(arena, mesh->given_as, mesh->cell_count, error);
  MAKE_OWN(arena, mesh->parts, mesh->cell_count, error);
  for (ts_primitives *all = mesh->primitives; all < mesh->primitives + TS_PART_DIMENSIONS; all++)
    MAKE_OWN(arena, all->incidences, all->first[all->count], error);
  return TS_OK;
}

static void move_part(ts_mesh *mesh, int32_t cell, int part, int32_t primitive) {
  const ts_primitives *all = &mesh->primitives[ts_part_dimension(part)];
  ts_incidence *at = all->incidences + all->first[primitive];
  while (at->cell != cell)
    at++;
  at->part = part;
  mesh->parts[cell][part] = primitive;
}

ts_status ts_turn_cell(ts_arena *arena, ts_turned_mesh *turned, int32_t cell, const int order[4],
                       ts_error *error) {
  ts_mesh *mesh = &turned->mesh;
  if (!turned->has_own_arrays)
    TS_TRY(copy_arrays(arena, mesh, error));
  turned->has_own_arrays = true;
  int64_t vertices[4];
  uint8_t given_as[4];
  int32_t parts[TS_PARTS];
  memcpy(vertices, mesh->cells[cell], sizeof vertices);
  memcpy(given_as, mesh->given_as[cell], sizeof given_as);
  memcpy(parts, mesh->parts[cell], sizeof parts);
  for (int m = 0; m < 4; m++) {
    mesh->cells[cell][m] = vertices[order[m]];
    mesh->given_as[cell][m] = given_as[order[m]];
  }
  for (int part = 0; part < TS_PARTS; part++) {
    int old_mask = 0;
    for (int m = 0; m < 4; m++)
      old_mask |= (ts_part_mask[part] >> m & 1) << order[m];
    move_part(mesh, cell, part, parts[ts_part_of_mask(old_mask)]);
  }
  return TS_OK;
}
