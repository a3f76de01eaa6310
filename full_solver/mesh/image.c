// An image holds the mesh's struct and its arrays, and then each group's struct, name and members.
// The pointers in those structs only tell whether there is an array.
#include "full_solver/mesh/image.h"

#include "full_solver/mesh/groups.h"

#include <string.h>

typedef struct {
  char *image; // NULL while measuring
  size_t bytes;
  bool reads;
} cursor;

// Returns the array's place in the image if it reads, and else the array.
static void *pass(cursor *c, const void *array, size_t bytes) {
  enum { ALIGNMENT = 64 };
  if (!array)
    return NULL;
  char *place = c->image ? c->image + c->bytes : NULL;
  c->bytes += (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (place && !c->reads)
    memcpy(place, array, bytes);
  return c->reads ? place : (void *)array;
}

#define PASS(c, array, count) ((array) = pass(c, array, (size_t)(count) * sizeof *(array)))

static void pass_arrays(cursor *c, ts_mesh *mesh) {
  PASS(c, mesh->vertices, mesh->vertex_count);
  PASS(c, mesh->cells, mesh->cell_count);
  PASS(c, mesh->given_as, mesh->cell_count);
  PASS(c, mesh->parts, mesh->cell_count);
  PASS(c, mesh->element_tags, mesh->cell_count);
  PASS(c, mesh->curves.place, mesh->curves.cell_count);
  PASS(c, mesh->curves.vectors, mesh->curves.curved_count * mesh->curves.terms);
  for (int d = 0; d < TS_PART_DIMENSIONS; d++) {
    ts_primitives *all = &mesh->primitives[d];
    PASS(c, all->first, all->count + 1);
    PASS(c, all->incidences, mesh->cell_count * (ts_first_part[d + 1] - ts_first_part[d]));
    PASS(c, all->on_boundary, all->count);
  }
}

static size_t write_or_measure(ts_mesh mesh, char *image) {
  cursor c = {.image = image};
  pass(&c, &mesh, sizeof mesh);
  pass_arrays(&c, &mesh);
  for (const ts_group *group = mesh.groups; group; group = group->next) {
    pass(&c, group, sizeof *group);
    pass(&c, group->name, strlen(group->name) + 1);
    pass(&c, group->members, (size_t)group->count * sizeof *group->members);
  }
  return c.bytes;
}

size_t ts_mesh_image_bytes(const ts_mesh *mesh) {
  return write_or_measure(*mesh, NULL);
}

void ts_write_mesh_image(const ts_mesh *mesh, char *image) {
  write_or_measure(*mesh, image);
}

ts_status ts_read_mesh_image(ts_arena *arena, const char *image, ts_mesh *mesh, ts_error *error) {
  cursor c = {(char *)image, .reads = true};
  ts_mesh found = *(const ts_mesh *)pass(&c, image, sizeof found);
  pass_arrays(&c, &found);
  ts_group **link = &found.groups;
  for (int g = 0; g < found.group_count; g++, link = &found.last_group->next) {
    TS_NEW(arena, *link, 1, error);
    ts_group *group = found.last_group = *link;
    *group = *(const ts_group *)pass(&c, image, sizeof *group);
    group->name = pass(&c, image, strlen(image + c.bytes) + 1);
    PASS(&c, group->members, group->count);
  }
  found.arena = mesh->arena;
  *mesh = found;
  return TS_OK;
}
