#include "full_solver/mesh/groups.h"

#include "base/text.h"
#include "full_solver/mesh/topology.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *kind_name(ts_group_kind kind) {
  return kind == TS_VOLUME_GROUP ? "volume" : "boundary";
}

static int by_value(const void *left, const void *right) {
  const int64_t *a = left, *b = right;
  return (*a > *b) - (*a < *b);
}

ts_status ts_add_group(ts_mesh *mesh, ts_group_kind kind, int64_t number, const char *name,
                       int64_t count, const int64_t *members, ts_error *error) {
  if (mesh->group_count == TS_MAX_GROUPS)
    return TS_FAIL(error, TS_BAD_INPUT, "more groups than the limit of %d", TS_MAX_GROUPS);
  ts_group *group;
  char *own_name;
  TS_NEW(&mesh->arena, group, 1, error);
  TS_NEW(&mesh->arena, own_name, strlen(name) + 1, error);
  *group =
      (ts_group){.kind = kind, .number = number, .name = memcpy(own_name, name, strlen(name) + 1)};
  TS_NEW(&mesh->arena, group->members, count, error);
  for (int64_t m = 0; m < count; m++)
    group->members[m] = members[m];
  qsort(group->members, (size_t)count, sizeof *group->members, by_value);
  for (int64_t m = 0, previous = -1; m < count; m++) {
    const int64_t member = group->members[m];
    if (member == previous)
      continue;
    previous = member;
    if (kind == TS_VOLUME_GROUP || mesh->primitives[2].on_boundary[member])
      group->members[group->count++] = member;
    else
      group->inner_faces++;
  }
  *(mesh->last_group ? &mesh->last_group->next : &mesh->groups) = group;
  mesh->last_group = group;
  mesh->group_count++;
  return TS_OK;
}

static ts_status add_faces(ts_arena *scratch, ts_mesh *mesh, int64_t number, const char *name,
                           int64_t count, const int64_t *vertices, ts_error *error) {
  int64_t *faces;
  TS_NEW(scratch, faces, count, error);
  for (int64_t f = 0; f < count; f++) {
    const int64_t *v = vertices + 3 * f;
    faces[f] = ts_find_face(mesh, v);
    if (faces[f] < 0 || !mesh->primitives[2].on_boundary[faces[f]])
      return TS_FAIL(error, TS_BAD_INPUT, "face %lld, with the vertices %lld, %lld and %lld, %s",
                     (long long)f, (long long)v[0], (long long)v[1], (long long)v[2],
                     faces[f] < 0 ? "is no face of a cell" : "is not on the boundary");
  }
  return ts_add_group(mesh, TS_BOUNDARY_GROUP, number, name, count, faces, error);
}

ts_status ts_add_checked_group(ts_mesh *mesh, ts_group_kind kind, int64_t number, const char *name,
                               int64_t count, const int64_t *members, ts_error *error) {
  if (number < 1 || count < 1)
    return TS_FAIL(error, TS_BAD_INPUT,
                   "a group needs a positive number and count, not %lld and %lld",
                   (long long)number, (long long)count);
  for (const ts_group *other = mesh->groups; other; other = other->next)
    if (other->kind == kind && (other->number == number || (name[0] && !strcmp(other->name, name))))
      return TS_FAIL(error, TS_BAD_INPUT, "the mesh already has the %s group %lld '%.200s'",
                     kind_name(kind), (long long)other->number, other->name);
  if (kind == TS_BOUNDARY_GROUP) {
    ts_arena scratch = {0};
    const ts_status status = add_faces(&scratch, mesh, number, name, count, members, error);
    ts_arena_release(&scratch);
    return status;
  }
  for (int64_t m = 0; m < count; m++)
    if (members[m] < 0 || members[m] >= mesh->cell_count)
      return TS_FAIL(error, TS_BAD_INPUT, "the group names cell %lld, but there are %lld",
                     (long long)members[m], (long long)mesh->cell_count);
  return ts_add_group(mesh, kind, number, name, count, members, error);
}

// Returns how many groups fit the text in the best way that any does.
static int match(const ts_mesh *mesh, ts_group_kind kind, const char *text,
                 const ts_group **found) {
  int64_t number = 0;
  const bool is_number = ts_text_to_integer(text, &number);
  int best = 1, count = 0;
  for (const ts_group *group = mesh->groups; group && text[0]; group = group->next) {
    const int fit = group->kind != kind                    ? 0
                    : !strcmp(group->name, text)           ? 3
                    : is_number && group->number == number ? 2
                                                           : !strcasecmp(group->name, text);
    if (fit < best)
      continue;
    count = fit > best ? 1 : count + 1;
    best = fit;
    *found = group;
  }
  return count;
}

enum { LIST_BYTES = 700, ENTRY_BYTES = 160 };

static void list_groups(const ts_mesh *mesh, ts_group_kind kind, char list[LIST_BYTES]) {
  int used = 0, left_out = 0;
  for (const ts_group *group = mesh->groups; group; group = group->next) {
    if (group->kind != kind)
      continue;
    if (used > LIST_BYTES - 2 * ENTRY_BYTES) {
      left_out++;
      continue;
    }
    used += snprintf(list + used, ENTRY_BYTES, "%s %lld", used ? "," : "it has",
                     (long long)group->number);
    if (group->name[0])
      used += snprintf(list + used, ENTRY_BYTES, " '%.128s'", group->name);
  }
  if (!used)
    snprintf(list, LIST_BYTES, "it has none");
  else if (left_out)
    snprintf(list + used, ENTRY_BYTES, " and %d more", left_out);
}

ts_status ts_find_group(const ts_mesh *mesh, ts_group_kind kind, const char *text,
                        const ts_group **group, ts_error *error) {
  const ts_group *found = NULL;
  *group = NULL;
  const int count = match(mesh, kind, text, &found);
  if (count != 1) {
    char list[LIST_BYTES];
    list_groups(mesh, kind, list);
    const ts_group_kind other = kind == TS_VOLUME_GROUP ? TS_BOUNDARY_GROUP : TS_VOLUME_GROUP;
    const bool mistaken = !count && match(mesh, other, text, &found);
    return TS_FAIL(error, TS_BAD_INPUT, "the mesh has %s %s group '%.128s'%s%s%s; %s",
                   count ? "more than one" : "no", kind_name(kind), text,
                   mistaken ? " (that is a " : "", mistaken ? kind_name(other) : "",
                   mistaken ? " group)" : "", list);
  }
  if (!found->count)
    return TS_FAIL(error, TS_BAD_INPUT, "the %s group '%.128s' %s", kind_name(kind), text,
                   found->inner_faces
                       ? "lies inside the domain, and not on its boundary"
                       : "has a name, but nothing of the mesh is in it (in format 2.2, Gmsh's "
                         "Mesh.SaveAll empties all groups)");
  *group = found;
  return TS_OK;
}
