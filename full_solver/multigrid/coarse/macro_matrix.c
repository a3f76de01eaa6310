#include "full_solver/multigrid/coarse/macro_matrix.h"

#include <string.h>

// A rank may have turned its cells, so it says which vertices and edges it means.
typedef struct {
  ts_macro_shares shares;
  int32_t parts[4 + TS_CELL_EDGES];
} cell_report;

// Rank 0's work.
typedef struct {
  const ts_layout *layout;
  const ts_mesh *mesh;
  cell_report *reports;
  int32_t size, *unknown_of;  // by vertex; -1 where it is fixed
  double *weights, *row_sums; // by edge and by unknown
} assembly;

static ts_status prepare_reports(ts_arena *scratch, const ts_subdomain *own, assembly *a,
                                 const ts_macro_shares *shares, int **counts, ts_error *error) {
  const ts_world world = own->world;
  const int64_t *first = a->layout->partition.first;
  TS_NEW(scratch, a->reports, world.rank == 0 ? a->mesh->cell_count : own->blocks.cell_count,
         error);
  for (int c = 0; c < own->blocks.cell_count; c++) {
    a->reports[c].shares = shares[c];
    memcpy(a->reports[c].parts, a->mesh->parts[own->blocks.cells[c].id], sizeof a->reports->parts);
  }
  TS_NEW(scratch, *counts, 2 * world.size, error);
  for (int rank = 0; rank < world.size; rank++) {
    (*counts)[rank] = (int)(first[rank + 1] - first[rank]);
    (*counts)[world.size + rank] = (int)first[rank];
  }
  return TS_OK;
}

static ts_status gather_reports(ts_arena *scratch, const ts_subdomain *own, assembly *a,
                                const ts_macro_shares *shares, ts_error *error) {
  const ts_world world = own->world;
  int *counts = NULL;
  TS_TRY_ALL(world, prepare_reports(scratch, own, a, shares, &counts, error), error);
  MPI_Datatype type;
  MPI_Type_contiguous(sizeof(cell_report), MPI_BYTE, &type);
  MPI_Type_commit(&type);
  MPI_Gatherv(world.rank == 0 ? MPI_IN_PLACE : a->reports, own->blocks.cell_count, type, a->reports,
              counts, counts + world.size, type, 0, world.comm);
  MPI_Type_free(&type);
  return TS_OK;
}

// The cell that owns a vertex is picked by the vertex's number, which spreads them over the ranks.
static ts_status number_unknowns(ts_arena *arena, ts_arena *scratch, assembly *a,
                                 ts_macro_matrix *macro, ts_error *error) {
  const ts_primitives *vertices = &a->mesh->primitives[0];
  TS_NEW(scratch, a->unknown_of, vertices->count, error);
  TS_NEW(arena, macro->owner, vertices->count, error);
  for (int64_t v = 0; v < vertices->count; v++) {
    const int64_t first = vertices->first[v], cells = vertices->first[v + 1] - first;
    macro->owner[a->size] =
        a->layout->partition.owner[vertices->incidences[first + v % cells].cell];
    a->unknown_of[v] = a->layout->conditions.fixed[0][v] ? -1 : a->size++;
  }
  return TS_OK;
}

static ts_status add_up_reports(ts_arena *arena, ts_arena *scratch, assembly *a, ts_sparse *corners,
                                ts_error *error) {
  const int32_t cells = (int32_t)a->mesh->cell_count;
  TS_NEW(scratch, a->weights, a->mesh->primitives[1].count, error);
  TS_NEW(scratch, a->row_sums, a->size, error);
  TS_TRY(ts_sparse_create(arena, 4 * cells, a->size, 4 * cells, corners, error));
  for (int32_t c = 0, entry = 0; c < cells; c++) {
    const cell_report *report = &a->reports[c];
    for (int edge = 0; edge < TS_CELL_EDGES; edge++)
      a->weights[report->parts[ts_first_part[1] + edge]] += report->shares.weights[edge];
    for (int m = 0; m < 4; corners->first[4 * c + ++m] = entry) {
      const int32_t unknown = a->unknown_of[report->parts[m]];
      if (unknown < 0)
        continue;
      a->row_sums[unknown] += report->shares.row_sums[m];
      corners->column[entry] = unknown;
      corners->value[entry++] = 1;
    }
  }
  return TS_OK;
}

static void ends_of_edge(const assembly *a, int64_t edge, int32_t ends[2]) {
  const ts_primitives *edges = &a->mesh->primitives[1];
  const ts_incidence at = edges->incidences[edges->first[edge]];
  int corners[3] = {0};
  ts_part_corners(at.part, corners);
  for (int e = 0; e < 2; e++)
    ends[e] = a->unknown_of[a->mesh->parts[at.cell][corners[e]]];
}

// Each row starts with its diagonal entry. A row is `held` if it has a sum or a fixed neighbour.
static ts_status fill_matrix(ts_arena *arena, const assembly *a, bool *held, ts_sparse *matrix,
                             ts_error *error) {
  const int64_t edges = a->mesh->primitives[1].count;
  TS_TRY(ts_sparse_create(arena, a->size, a->size, a->size + 2 * edges, matrix, error));
  int32_t ends[2], *first = matrix->first, *next;
  TS_NEW(arena, next, a->size, error);
  for (int64_t edge = 0; edge < edges; edge++) {
    ends_of_edge(a, edge, ends);
    for (int e = 0; e < 2 && ends[0] >= 0 && ends[1] >= 0; e++)
      first[ends[e] + 1]++;
  }
  for (int32_t row = 0; row < a->size; row++) {
    first[row + 1] += next[row] = first[row] + 1;
    matrix->column[first[row]] = row;
    matrix->value[first[row]] = a->row_sums[row];
    held[row] = a->row_sums[row] > 0;
  }
  for (int64_t edge = 0; edge < edges; edge++) {
    ends_of_edge(a, edge, ends);
    for (int e = 0; e < 2; e++) {
      const int32_t row = ends[e], other = ends[!e];
      if (row < 0)
        continue;
      matrix->value[first[row]] -= a->weights[edge];
      held[row] |= other < 0;
      if (other >= 0) {
        matrix->column[next[row]] = other;
        matrix->value[next[row]++] = a->weights[edge];
      }
    }
  }
  return TS_OK;
}

static ts_status check_all_held(ts_arena *scratch, const assembly *a, const ts_sparse *matrix,
                                bool *held, ts_error *error) {
  int32_t *queue, listed = 0;
  TS_NEW(scratch, queue, a->size, error);
  for (int32_t row = 0; row < a->size; row++)
    if (held[row])
      queue[listed++] = row;
  for (int32_t next = 0; next < listed; next++)
    for (int32_t e = matrix->first[queue[next]]; e < matrix->first[queue[next] + 1]; e++)
      if (!held[matrix->column[e]]) {
        held[matrix->column[e]] = true;
        queue[listed++] = matrix->column[e];
      }
  const ts_primitives *vertices = &a->mesh->primitives[0];
  for (int64_t v = 0; v < vertices->count; v++) {
    if (a->unknown_of[v] < 0 || held[a->unknown_of[v]])
      continue;
    const ts_incidence at = vertices->incidences[vertices->first[v]];
    const double *x = a->mesh->vertices[a->mesh->cells[at.cell][at.part]];
    return TS_FAIL(
        error, TS_BAD_INPUT,
        "the solution is not unique: the piece of the mesh at (%g, %g, %g) has neither a "
        "Dirichlet nor a Robin boundary, and c = 0 there",
        x[0], x[1], x[2]);
  }
  return TS_OK;
}

static ts_status assemble(ts_arena *arena, ts_arena *scratch, assembly *a, ts_macro_matrix *macro,
                          ts_error *error) {
  bool *held;
  TS_TRY(number_unknowns(arena, scratch, a, macro, error));
  TS_TRY(add_up_reports(arena, scratch, a, &macro->corners, error));
  TS_NEW(scratch, held, a->size, error);
  TS_TRY(fill_matrix(arena, a, held, &macro->matrix, error));
  return check_all_held(scratch, a, &macro->matrix, held, error);
}

ts_status ts_assemble_macro_matrix(ts_arena *arena, const ts_subdomain *own,
                                   const ts_layout *layout, const ts_macro_shares *shares,
                                   ts_macro_matrix *macro, ts_error *error) {
  ts_arena scratch = {0};
  assembly a = {layout, .mesh = layout->mesh};
  *macro = (ts_macro_matrix){0};
  ts_status status = gather_reports(&scratch, own, &a, shares, error);
  if (status == TS_OK && own->world.rank == 0)
    status = assemble(arena, &scratch, &a, macro, error);
  ts_arena_release(&scratch);
  return ts_agree(own->world, status, error);
}
