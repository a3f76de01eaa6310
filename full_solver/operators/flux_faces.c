#include "full_solver/operators/flux_faces.h"

#include "full_solver/operators/bad_values.h"

#include <float.h>
#include <math.h>

// Line t of a face, with its nodes s from 0 to n - t.
typedef struct {
  int count;
  ts_node nodes[TS_LONGEST_LINE];
  double xyz[3][TS_LONGEST_LINE], areas[TS_LONGEST_LINE];
} face_line;

static void map_line(const ts_frame *frame, int part, int t, face_line *line) {
  int corners[3] = {0};
  ts_part_corners(part, corners);
  line->count = frame->n - t + 1;
  for (int s = 0; s < line->count; s++) {
    int barycentric[4] = {0};
    barycentric[corners[0]] = frame->n - s - t;
    barycentric[corners[1]] = s;
    barycentric[corners[2]] = t;
    line->nodes[s] = (ts_node){barycentric[1], barycentric[2], barycentric[3]};
    line->areas[s] = 0;
  }
  ts_frame_map(frame, line->count, line->nodes,
               (double *const[3]){line->xyz[0], line->xyz[1], line->xyz[2]});
}

// The triangle of the nodes s and s + 1 of one line and a node of another.
static void add_triangle(face_line *base, int s, face_line *other, int tip) {
  double a[3], b[3];
  for (int axis = 0; axis < 3; axis++) {
    a[axis] = base->xyz[axis][s + 1] - base->xyz[axis][s];
    b[axis] = other->xyz[axis][tip] - base->xyz[axis][s];
  }
  const double x = a[1] * b[2] - a[2] * b[1], y = a[2] * b[0] - a[0] * b[2],
               z = a[0] * b[1] - a[1] * b[0];
  const double third = sqrt(x * x + y * y + z * z) / 6;
  base->areas[s] += third;
  base->areas[s + 1] += third;
  other->areas[tip] += third;
}

double ts_add_face_integrals(const ts_subdomain *own, int cell, int part, int n, ts_field field,
                             ptrdiff_t stride, double *values) {
  const ts_frame frame = ts_frame_of((ts_lanes){&own->geometry, &own->blocks.cells[cell], 1}, n);
  face_line lines[2] = {0};
  double at_nodes[TS_LONGEST_LINE], least = INFINITY;
  bool finite = true;
  map_line(&frame, part, 0, &lines[0]);
  for (int t = 0; t <= n; t++) {
    face_line *line = &lines[t % 2], *next = &lines[(t + 1) % 2];
    if (t < n)
      map_line(&frame, part, t + 1, next);
    for (int s = 0; s < n - t; s++)
      add_triangle(line, s, next, s);
    for (int s = 0; s < n - t - 1; s++)
      add_triangle(next, s, line, s + 1);
    field.evaluate(field.user, (size_t)line->count, line->xyz[0], line->xyz[1], line->xyz[2],
                   at_nodes);
    for (int s = 0; s < line->count; s++) {
      values[ts_index(n, line->nodes[s]) * stride] += line->areas[s] * at_nodes[s];
      least = fmin(least, at_nodes[s]);
      finite &= isfinite(at_nodes[s]);
    }
  }
  return finite ? least : NAN;
}

// A face's alpha or g, which has no function unless it is a flux face.
static ts_field term_of(const ts_subdomain *own, int cell, int part, bool alpha) {
  const ts_cell_links *links = &own->blocks.links[cell];
  if (!(links->flux_parts >> part & 1))
    return (ts_field){0};
  return own->boundary_terms[alpha ? links->alphas[part - ts_first_part[2]] : links->values[part]];
}

bool ts_has_alpha(const ts_subdomain *own, int b) {
  const ts_block *block = &own->blocks.at[b];
  for (int cell = block->first_cell; cell < block->first_cell + block->cell_count; cell++)
    for (int part = ts_first_part[2]; part < TS_PARTS; part++)
      if (term_of(own, cell, part, true).evaluate)
        return true;
  return false;
}

static ts_status refuse_face(const ts_subdomain *own, int cell, int part, int n,
                             ts_bounded_field rule, ts_error *error) {
  const ts_frame frame = ts_frame_of((ts_lanes){&own->geometry, &own->blocks.cells[cell], 1}, n);
  face_line line = {0};
  for (int t = 0; t <= n; t++) {
    map_line(&frame, part, t, &line);
    TS_TRY(ts_check_nodes(own, cell, n, rule, line.count, line.nodes, error));
  }
  return TS_FAIL(error, TS_BAD_INPUT, "%s", rule.complaint);
}

static ts_status add_terms(const ts_subdomain *own, int b, int n, bool alpha, double *field,
                           bool *added, ts_error *error) {
  const ts_block *block = &own->blocks.at[b];
  ts_bounded_field rule = {.least = alpha ? 0 : -DBL_MAX,
                           .complaint =
                               alpha ? "the Robin coefficient alpha must be finite and not negative"
                                     : "the flux on the boundary is not finite at every node"};
  *added = false;
  for (int lane = 0; lane < block->cell_count; lane++)
    for (int part = ts_first_part[2]; part < TS_PARTS; part++) {
      const int cell = block->first_cell + lane;
      rule.field = term_of(own, cell, part, alpha);
      if (!rule.field.evaluate)
        continue;
      const double least =
          ts_add_face_integrals(own, cell, part, n, rule.field, block->lanes.width, field + lane);
      if (!(least >= rule.least))
        return refuse_face(own, cell, part, n, rule, error);
      *added = true;
    }
  return TS_OK;
}

ts_status ts_add_alphas(const ts_subdomain *own, int block, int n, double *diagonal,
                        ts_error *error) {
  bool added;
  return add_terms(own, block, n, true, diagonal, &added, error);
}

ts_status ts_add_fluxes(const ts_subdomain *own, int block, const ts_level *level, double *f,
                        double *largest, ts_error *error) {
  const int width = own->blocks.at[block].lanes.width;
  bool added;
  TS_TRY(add_terms(own, block, level->n, false, f, &added, error));
  for (ptrdiff_t at = 0; added && at < level->surface.count; at++)
    *largest =
        fmax(*largest, ts_isa_kernels_of(own->settings.isa)
                           ->largest_size(f + (ptrdiff_t)level->surface.index[at] * width, width));
  return TS_OK;
}
