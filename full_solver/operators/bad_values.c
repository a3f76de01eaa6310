#include "full_solver/operators/bad_values.h"

#include <float.h>
#include <math.h>

ts_status ts_check_nodes(const ts_subdomain *own, int cell, int n, ts_bounded_field rule,
                         ptrdiff_t count, const ts_node *nodes, ts_error *error) {
  enum { CHUNK = 256 };
  const ts_lanes lanes = {&own->geometry, &own->blocks.cells[cell], 1};
  double x[CHUNK], y[CHUNK], z[CHUNK], values[CHUNK];
  for (ptrdiff_t at = 0; ts_has_function(rule.field) && at < count; at += CHUNK) {
    const ptrdiff_t size = count - at < CHUNK ? count - at : CHUNK;
    ts_map_nodes(lanes, n, size, nodes + at, (double *const[3]){x, y, z});
    ts_bad_value bad = {0};
    ts_evaluate_bounded(lanes, rule, size, (const double *const[3]){x, y, z}, values, &bad);
    if (bad.rule)
      return TS_FAIL(error, TS_BAD_INPUT, "%s: %g at (%g, %g, %g)", bad.rule,
                     isnan(bad.value) ? NAN : bad.value, bad.point[0], bad.point[1], bad.point[2]);
  }
  return TS_OK;
}

static ts_status check_cells(const ts_subdomain *own, int n, ts_bounded_field rule,
                             ts_error *error) {
  ts_node line[TS_LONGEST_LINE];
  for (int c = 0; c < own->blocks.cell_count; c++)
    for (int k = 0; k <= n; k++)
      for (int j = 0; j <= n - k; j++) {
        for (int i = 0; i <= n - j - k; i++)
          line[i] = (ts_node){i, j, k};
        TS_TRY(ts_check_nodes(own, own->blocks.by_number[c], n, rule, n - j - k + 1, line, error));
      }
  return TS_OK;
}

static ts_status check_fixed_parts(const ts_subdomain *own, const ts_level *level,
                                   const char *complaint, ts_error *error) {
  for (int c = 0; c < own->blocks.cell_count; c++) {
    const int cell = own->blocks.by_number[c];
    const ts_cell_links *links = &own->blocks.links[cell];
    for (int p = 0; p < TS_PARTS; p++) {
      if (!(links->fixed_parts >> p & 1))
        continue;
      const ts_surface_part *part = &level->surface.parts[p];
      const ts_bounded_field rule = {own->boundary_terms[links->values[p]], -DBL_MAX, complaint};
      TS_TRY(ts_check_nodes(own, cell, level->n, rule, part->count,
                            level->surface.nodes + part->first, error));
    }
  }
  return TS_OK;
}

ts_status ts_refuse_field(const ts_subdomain *own, int n, ts_field field, const char *complaint,
                          ts_error *error) {
  const ts_bounded_field rule = {field, -DBL_MAX, complaint};
  TS_TRY(ts_agree(own->world, check_cells(own, n, rule, error), error));
  return TS_FAIL(error, TS_BAD_INPUT, "%s", complaint);
}

ts_status ts_refuse_boundary_values(const ts_subdomain *own, const ts_level *level,
                                    ts_error *error) {
  const char *complaint = "the boundary values are not finite at every node";
  TS_TRY(ts_agree(own->world, check_fixed_parts(own, level, complaint, error), error));
  return TS_FAIL(error, TS_BAD_INPUT, "%s", complaint);
}
