// The macro mesh and its topology. Every rank can read all of it.
#pragma once

#include "base/arena.h"
#include "full_solver/mesh/curves.h"
#include "kernels/geometry.h"
#include "kernels/parts.h"

enum { TS_MAX_CELLS = 16 << 20 };

typedef struct {
  int32_t cell, part;
} ts_incidence;

// All vertices, or all edges, or all faces.
typedef struct {
  int64_t count;
  int64_t *first;           // primitive p has the incidences first[p] up to first[p + 1]
  ts_incidence *incidences; // by rising cell
  bool *on_boundary;
} ts_primitives;

// What a user should know of a mesh, the gravest first.
typedef enum {
  TS_NOTE_OVERLAP,
  TS_NOTE_HANGING_NODES,
  TS_NOTE_DOUBLED_NODES,
  TS_NOTE_HOLE,
  TS_NOTE_UNCHECKED,
  TS_NOTE_PERIODIC,
  TS_NOTE_GROUPS,
  TS_NOTE_HIGHER_ORDER, // which holds only while the cells are left straight
  TS_NOTE_KINDS,
} ts_note_kind;

enum { TS_NOTE_BYTES = 400 };

// Where the arrays are in an image that the ranks of a node have in common; see image.h.
typedef struct {
  int ranks; // 0 if they are not
  int file;
  size_t bytes;
} ts_mesh_sharing;

typedef struct twoscale_mesh {
  ts_arena arena;
  int64_t vertex_count, cell_count;
  double (*vertices)[3];
  int64_t (*cells)[4];        // ordered for the shortest inner diagonal
  uint8_t (*given_as)[4];     // see ts_cell
  int32_t (*parts)[TS_PARTS]; // the primitive, within its dimension, that each part of a cell is
  ts_primitives primitives[TS_PART_DIMENSIONS];
  int64_t *element_tags; // the file's number for each cell, or NULL
  ts_curves curves;
  struct ts_group *groups, *last_group;
  int group_count;
  ts_mesh_sharing sharing;
  char notes[TS_NOTE_KINDS][TS_NOTE_BYTES]; // empty where there is nothing to say
} ts_mesh;

// Copies and checks the arrays. If one cell is at fault, *bad_cell names it and the message does
// not, so that a file's reader can put the place before it; otherwise it is -1.
ts_status ts_mesh_create(int64_t vertex_count, const double (*vertices)[3], int64_t cell_count,
                         const int64_t (*cells)[4], ts_mesh **mesh, int64_t *bad_cell,
                         ts_error *error);
// The same without ts_check_conformity, for cells that are made to fit.
ts_status ts_mesh_create_conforming(int64_t vertex_count, const double (*vertices)[3],
                                    int64_t cell_count, const int64_t (*cells)[4], ts_mesh **mesh,
                                    int64_t *bad_cell, ts_error *error);
void ts_mesh_destroy(ts_mesh *mesh);

void ts_mesh_add_note(ts_mesh *mesh, ts_note_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

typedef struct {
  char text[80];
} ts_cell_name;

// For messages: "cell 7", or "cell 7 (element 312 of the file)".
ts_cell_name ts_name_cell(const ts_mesh *mesh, int64_t cell);

ts_cell ts_mesh_cell(const ts_mesh *mesh, int64_t cell);

// The nodes that are not on the boundary, with n intervals on a macro edge.
int64_t ts_mesh_unknowns(const ts_mesh *mesh, int n);

void ts_mesh_bounds(const ts_mesh *mesh, double low[3], double high[3]);
