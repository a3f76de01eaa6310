#include "full_solver/io/vtk.h"

#include "base/text.h"
#include "full_solver/mesh/groups.h"
#include "full_solver/mesh/topology.h"

#include <string.h>
#include <strings.h>

enum { VTK_TETRA = 10, CHUNK = 4096 };

// In the order of the file.
typedef enum {
  SOLUTION,
  ERROR,
  MACRO_CELL,
  COEFFICIENT,
  GROUP,
  POINTS,
  CONNECTIVITY,
  OFFSETS,
  TYPES,
  ARRAYS
} array;

// One rank's cells. Each has its own points, so the writer holds one cell at a time.
typedef struct {
  const twoscale_solver *solver;
  ts_field exact;
  const int64_t *group_of_cell;
  ts_lanes lanes; // the cell at hand
  int level, n;
  int64_t cells, nodes, elements; // the last two are of one cell
  int index_bytes;
  int *cells_of_rank; // on rank 0
  double *xyz[3], *values, *exact_values;
  FILE *stream;
  size_t filled;
  char chunk[CHUNK];
} piece;

typedef struct {
  const char *section, *name, *type;
  int64_t bytes;
} array_layout;

static array_layout layout_of(const piece *p, array a) {
  const char *index = p->index_bytes == 4 ? "Int32" : "Int64";
  const int64_t points = p->cells * p->nodes, elements = p->cells * p->elements;
  return (array_layout[]){
      [SOLUTION] = {"PointData", "solution", "Float64", 8 * points},
      [ERROR] = {"PointData", "error", "Float64", 8 * points},
      [MACRO_CELL] = {"CellData", "macro_cell", "Int32", 4 * elements},
      [COEFFICIENT] = {"CellData", "k", "Float64", 8 * elements},
      [GROUP] = {"CellData", "group", "Int64", 8 * elements},
      [POINTS] = {"Points", "coordinates", "Float64", 24 * points},
      [CONNECTIVITY] = {"Cells", "connectivity", index, 4 * elements * p->index_bytes},
      [OFFSETS] = {"Cells", "offsets", index, elements * p->index_bytes},
      [TYPES] = {"Cells", "types", "UInt8", elements}}[a];
}

static bool is_written(const piece *p, array a) {
  return a == ERROR         ? p->exact.evaluate != NULL
         : a == COEFFICIENT ? ts_has_coefficient(p->lanes.geometry)
                            : a != GROUP || p->group_of_cell;
}

static void flush_chunk(piece *p) {
  fwrite(p->chunk, 1, p->filled, p->stream);
  p->filled = 0;
}

// A call of fwrite for each number would take several times as long.
static inline void put(piece *p, const void *value, size_t size) {
  if (p->filled + size > CHUNK)
    flush_chunk(p);
  memcpy(p->chunk + p->filled, value, size);
  p->filled += size;
}

static inline void put_index(piece *p, int64_t index) {
  const int32_t narrow = (int32_t)index;
  if (p->index_bytes == sizeof narrow)
    put(p, &narrow, sizeof narrow);
  else
    put(p, &index, sizeof index);
}

// At the centroid, where the solver takes it.
static void put_coefficient(piece *p, const double corner[4][3]) {
  const double *coordinates[4][3];
  for (int m = 0; m < 4; m++)
    for (int axis = 0; axis < 3; axis++)
      coordinates[m][axis] = &corner[m][axis];
  double k;
  ts_element_coefficients(p->lanes, 1, coordinates, &k);
  put(p, &k, sizeof k);
}

// VTK wants the fourth corner on the side that the first three face.
static void put_element(piece *p, array a, int64_t first_point, ts_node start, int type) {
  ptrdiff_t index[4];
  double corner[4][3];
  for (int m = 0; m < 4; m++) {
    const ts_node node = ts_neighbour(start, ts_element_corners[type][m]);
    if (!ts_in_cell(p->n, node))
      return;
    index[m] = ts_index(p->n, node);
    for (int axis = 0; axis < 3; axis++)
      corner[m][axis] = p->xyz[axis][index[m]];
  }
  if (a == COEFFICIENT) {
    put_coefficient(p, corner);
    return;
  }
  const bool mirrored =
      ts_orientation((const double *[]){corner[0], corner[1], corner[2], corner[3]}) < 0;
  for (int m = 0; m < 4; m++)
    put_index(p, first_point + index[mirrored && m < 2 ? 1 - m : m]);
}

static void put_elements(piece *p, array a, int64_t first_point) {
  for (int k = 0; k < p->n; k++)
    for (int j = 0; j <= p->n - k; j++)
      for (int i = 0; i <= p->n - k - j; i++)
        for (int type = 0; type < TS_ELEMENT_TYPES; type++)
          put_element(p, a, first_point, (ts_node){i, j, k}, type);
}

static void put_cell(piece *p, array a, int cell) {
  if (a == OFFSETS || a == TYPES) {
    for (int64_t e = 1; e <= p->elements; e++)
      if (a == OFFSETS)
        put_index(p, 4 * (cell * p->elements + e));
      else
        put(p, &(uint8_t){VTK_TETRA}, 1);
    return;
  }
  const int32_t number =
      (int32_t)ts_solver_cell_values(p->solver, cell, p->level, p->xyz, p->values);
  if (a == ERROR) {
    p->exact.evaluate(p->exact.user, (size_t)p->nodes, p->xyz[0], p->xyz[1], p->xyz[2],
                      p->exact_values);
    for (int64_t node = 0; node < p->nodes; node++)
      p->values[node] -= p->exact_values[node];
  }
  p->lanes = ts_solver_cell_lanes(p->solver, cell);
  if (a == CONNECTIVITY || a == COEFFICIENT)
    put_elements(p, a, cell * p->nodes);
  else if (a == GROUP)
    for (int64_t e = 0; e < p->elements; e++)
      put(p, &p->group_of_cell[number], sizeof *p->group_of_cell);
  else if (a == MACRO_CELL)
    for (int64_t e = 0; e < p->elements; e++)
      put(p, &number, sizeof number);
  else
    for (int64_t node = 0; node < p->nodes; node++)
      for (int axis = 0; axis < (a == POINTS ? 3 : 1); axis++)
        put(p, a == POINTS ? &p->xyz[axis][node] : &p->values[node], sizeof(double));
}

static void print_start(FILE *stream, const char *type) {
  fprintf(stream,
          "<?xml version=\"1.0\"?>\n"
          "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n",
          type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian");
}

// The index describes the same arrays as a piece, but for the cells, under names with a P.
static void print_arrays(FILE *stream, const piece *p, bool in_index) {
  const char *prefix = in_index ? "P" : "";
  const array end = in_index ? CONNECTIVITY : ARRAYS;
  int64_t offset = 0;
  for (array a = 0; a < end; a++) {
    const array_layout l = layout_of(p, a);
    if (a == 0 || strcmp(l.section, layout_of(p, a - 1).section) != 0)
      fprintf(stream, "<%s%s%s>\n", prefix, l.section,
              a == SOLUTION ? " Scalars=\"solution\"" : "");
    if (is_written(p, a)) {
      fprintf(stream, "  <%sDataArray Name=\"%s\" type=\"%s\"%s", prefix, l.name, l.type,
              a == POINTS ? " NumberOfComponents=\"3\"" : "");
      if (!in_index)
        fprintf(stream, " format=\"appended\" offset=\"%lld\"", (long long)offset);
      fputs("/>\n", stream);
      offset += (int64_t)sizeof(uint64_t) + l.bytes;
    }
    if (a + 1 == end || strcmp(l.section, layout_of(p, a + 1).section) != 0)
      fprintf(stream, "</%s%s>\n", prefix, l.section);
  }
}

static void print_piece(piece *p) {
  print_start(p->stream, "UnstructuredGrid");
  fprintf(p->stream, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n",
          (long long)p->cells * p->nodes, (long long)p->cells * p->elements);
  print_arrays(p->stream, p, false);
  fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", p->stream);
  for (array a = 0; a < ARRAYS; a++) {
    if (!is_written(p, a))
      continue;
    const int64_t bytes = layout_of(p, a).bytes;
    put(p, &bytes, sizeof bytes);
    for (int cell = 0; cell < p->cells && !ferror(p->stream); cell++)
      put_cell(p, a, cell);
  }
  flush_chunk(p);
  fputs("\n</AppendedData>\n</VTKFile>\n", p->stream);
}

typedef struct {
  bool indexed;
  int stem; // the length of the path without its ending
  char piece[PATH_MAX + 32], main[PATH_MAX + 32];
} file_names;

static bool ends_with(const char *text, const char *ending) {
  return strlen(text) >= strlen(ending) &&
         !strcasecmp(text + strlen(text) - strlen(ending), ending);
}

static file_names names_of(ts_world world, const char *path) {
  const bool vtu = ends_with(path, ".vtu"), pvtu = ends_with(path, ".pvtu");
  file_names names = {.indexed = pvtu || world.size > 1,
                      .stem = (int)strnlen(path, PATH_MAX) - (vtu    ? 4
                                                              : pvtu ? 5
                                                                     : 0)};
  const bool as_given = names.indexed ? pvtu : vtu;
  snprintf(names.main, sizeof names.main, "%.*s%s", as_given ? PATH_MAX : names.stem, path,
           as_given        ? ""
           : names.indexed ? ".pvtu"
                           : ".vtu");
  if (names.indexed)
    snprintf(names.piece, sizeof names.piece, "%.*s_%d.vtu", names.stem, path, world.rank);
  else
    memcpy(names.piece, names.main, sizeof names.piece);
  return names;
}

void ts_vtk_main_file(ts_world world, const char *path, char *name, size_t size) {
  snprintf(name, size, "%s", names_of(world, path).main);
}

static const char *file_part(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static void print_index(FILE *stream, const piece *p, const char *path, int stem, int ranks) {
  print_start(stream, "PUnstructuredGrid");
  fputs("<PUnstructuredGrid GhostLevel=\"0\">\n", stream);
  print_arrays(stream, p, true);
  for (int rank = 0; rank < ranks; rank++) {
    if (!p->cells_of_rank[rank])
      continue;
    fputs("<Piece Source=\"", stream);
    for (const char *c = file_part(path); c < path + stem; c++)
      fprintf(stream, strchr("&<>\"", *c) ? "&#%d;" : "%c", *c);
    fprintf(stream, "_%d.vtu\"/>\n", rank);
  }
  fputs("</PUnstructuredGrid>\n</VTKFile>\n", stream);
}

static ts_status check_names(ts_world world, const char *path, ts_error *error) {
  const file_names names = names_of(world, path);
  const char *name = file_part(path);
  if (name >= path + names.stem || !strcmp(name, ".") || !strcmp(name, ".."))
    return TS_FAIL(error, TS_BAD_INPUT, "the VTK path '%s' has no file name; try DIR/solution.vtu",
                   path);
  for (; names.indexed && *name; name += ts_utf8_length(name))
    if (!ts_utf8_length(name) || (unsigned char)*name < ' ')
      return TS_FAIL(error, TS_BAD_INPUT,
                     "a VTK index cannot name files like '%s', with control characters or bytes "
                     "that are not UTF-8",
                     path);
  if (names.indexed && world.rank == 0)
    TS_TRY(ts_file_check_writable(names.main, error));
  return ts_file_check_writable(names.piece, error);
}

ts_status ts_vtk_check_path(ts_world world, const char *path, ts_error *error) {
  return ts_agree(world, check_names(world, path, error), error);
}

static ts_status prepare(ts_arena *arena, piece *p, ts_error *error) {
  const ts_world world = ts_solver_world(p->solver);
  if (p->level < TS_COARSEST_LEVEL || p->level > ts_solver_level(p->solver))
    return TS_FAIL(error, TS_BAD_INPUT, "the VTK level must be from %d to the solver's %d, not %d",
                   TS_COARSEST_LEVEL, ts_solver_level(p->solver), p->level);
  p->n = ts_intervals(p->level);
  p->cells = ts_solver_local_cells(p->solver);
  p->nodes = ts_cell_nodes(p->n);
  p->elements = (int64_t)p->n * p->n * p->n;
  p->index_bytes = 4 * p->cells * p->elements > INT32_MAX ? 8 : 4;
  for (int axis = 0; axis < 3; axis++)
    TS_NEW(arena, p->xyz[axis], p->nodes, error);
  TS_NEW(arena, p->values, p->nodes, error);
  TS_NEW(arena, p->exact_values, p->nodes, error);
  TS_NEW(arena, p->cells_of_rank, world.size, error);
  return TS_OK;
}

typedef struct {
  ts_output piece, index;
} outputs;

// A rank without cells writes no piece, since some readers fail on an empty one.
static ts_status write_unnamed(piece *p, const char *path, outputs *out, ts_error *error) {
  const ts_world world = ts_solver_world(p->solver);
  const file_names names = names_of(world, path);
  if (p->cells) {
    TS_TRY(ts_output_open(&out->piece, names.piece, error));
    p->stream = out->piece.stream;
    print_piece(p);
    TS_TRY(ts_output_finish(&out->piece, error));
  }
  if (!names.indexed || world.rank != 0)
    return TS_OK;
  TS_TRY(ts_output_open(&out->index, names.main, error));
  print_index(out->index.stream, p, path, names.stem, world.size);
  return ts_output_finish(&out->index, error);
}

// No file gets its name until all are complete, so a full disk leaves the old set as it was.
static ts_status write_all(ts_arena *arena, piece *p, const char *path, outputs *out,
                           ts_error *error) {
  const ts_world world = ts_solver_world(p->solver);
  TS_TRY(ts_vtk_check_path(world, path, error));
  TS_TRY_ALL(world, prepare(arena, p, error), error);
  const int cells = (int)p->cells;
  MPI_Gather(&cells, 1, MPI_INT, p->cells_of_rank, 1, MPI_INT, 0, world.comm);
  TS_TRY(ts_agree(world, write_unnamed(p, path, out, error), error));
  TS_TRY(ts_agree(world, ts_output_commit(&out->piece, error), error));
  return ts_agree(world, ts_output_commit(&out->index, error), error);
}

ts_status ts_vtk_groups(ts_arena *arena, const ts_mesh *mesh, int64_t **group_of_cell,
                        ts_error *error) {
  int64_t *numbers = NULL, *sizes = NULL;
  for (const ts_group *group = mesh->groups; group; group = group->next) {
    if (group->kind != TS_VOLUME_GROUP)
      continue;
    if (!numbers) {
      TS_NEW(arena, numbers, mesh->cell_count, error);
      TS_NEW(arena, sizes, mesh->cell_count, error);
    }
    for (const int64_t *cell = group->members; cell < group->members + group->count; cell++)
      if (!sizes[*cell] || group->count < sizes[*cell]) {
        sizes[*cell] = group->count;
        numbers[*cell] = group->number;
      }
  }
  *group_of_cell = numbers;
  return TS_OK;
}

ts_status ts_vtk_write(const twoscale_solver *solver, const char *path, ts_vtk_content content,
                       ts_error *error) {
  ts_arena arena = {0};
  piece p = {.solver = solver,
             .exact = content.exact,
             .group_of_cell = content.group_of_cell,
             .lanes = ts_solver_cell_lanes(solver, 0),
             .level = content.level};
  outputs out = {0};
  const ts_status status = write_all(&arena, &p, path, &out, error);
  ts_output_discard(&out.piece);
  ts_output_discard(&out.index);
  ts_arena_release(&arena);
  return status;
}
