// Sets of cells or of boundary faces, with a number and perhaps a name: Gmsh's physical groups.
#pragma once

#include "full_solver/mesh/mesh.h"

typedef enum { TS_BOUNDARY_GROUP = 2, TS_VOLUME_GROUP = 3 } ts_group_kind; // their dimensions

// A cell or a face may be in any number of groups. The mesh lists them in the order of their
// making.
typedef struct ts_group {
  struct ts_group *next;
  ts_group_kind kind;
  int64_t number;
  const char *name; // empty if it has none
  int64_t count;
  int64_t *members;    // rising: cells, or faces as in ts_mesh.parts, all on the boundary
  int64_t inner_faces; // that the group was given too, and that are left out
} ts_group;

enum { TS_MAX_GROUPS = 1 << 16 };

// Copies the name and the members, which must exist, but may come in any order and repeat.
ts_status ts_add_group(ts_mesh *mesh, ts_group_kind kind, int64_t number, const char *name,
                       int64_t count, const int64_t *members, ts_error *error);

// For a caller's arrays: checks the number, the name and the members first. Those are cells, or
// three vertices for each boundary face.
ts_status ts_add_checked_group(ts_mesh *mesh, ts_group_kind kind, int64_t number, const char *name,
                               int64_t count, const int64_t *members, ts_error *error);

// `text` is a name, or else a number, or else a name in another letter case. It is an error if no
// group fits, or several, or if the group is empty; the first two list the groups that exist.
ts_status ts_find_group(const ts_mesh *mesh, ts_group_kind kind, const char *text,
                        const ts_group **group, ts_error *error);
