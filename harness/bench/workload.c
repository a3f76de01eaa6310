#include "harness/bench/workload.h"

#include "base/scramble.h"
#include "full_solver/mesh/shell.h"
#include "kernels/dispatch.h"
#include "kernels/operator_data.h"
#include "kernels/reference.h"
#include "kernels/symmetric_fit.h"

#include <math.h>
#include <string.h>

enum { SAMPLE_LEVEL = 2, CHECKED_NODES = 2000 };

static ts_status fit_directions(ts_arena *arena, const ts_benchmark *benchmark, ts_specimens *s,
                                ts_error *error) {
  ts_fit fit;
  double *stencils;
  TS_TRY(ts_fit_create(arena, benchmark->isa, TS_FIT_LSQP, benchmark->level, benchmark->degree,
                       SAMPLE_LEVEL, &fit, error));
  TS_NEW(arena, stencils, TS_DIRECTIONS * fit.sample_count, error);
  for (int c = 0; c < TS_SHELL_CELLS; c++) {
    ts_fit_sample(&fit, &s->geometry, &s->cells[c], stencils);
    ts_fit_apply(&fit, stencils, &s->fitted[c]);
  }
  return TS_OK;
}

static ts_status fit_edges(ts_arena *arena, const ts_benchmark *benchmark, ts_specimens *s,
                           ts_error *error) {
  ts_symmetric_fit fit;
  TS_TRY(ts_symmetric_fit_create(arena, benchmark->isa, benchmark->level, benchmark->degree,
                                 SAMPLE_LEVEL, &fit, error));
  for (int c = 0; c < TS_SHELL_CELLS; c++) {
    ts_symmetric_sample(&fit, &s->geometry, &s->cells[c]);
    ts_symmetric_solve(&fit, benchmark->degree, &s->symmetric[c]);
  }
  return TS_OK;
}

ts_status ts_specimens_create(ts_arena *arena, const ts_benchmark *benchmark,
                              ts_specimens **specimens, ts_error *error) {
  ts_specimens *s;
  ts_mesh *mesh;
  TS_NEW(arena, s, 1, error);
  TS_TRY(ts_shell_create(TS_PAPER_SHELL, &mesh, error));
  s->geometry = (ts_geometry){.isa = benchmark->isa, .blend_kind = TS_BLEND_SHELL};
  const ts_geometry flat = {.isa = benchmark->isa};
  for (int c = 0; c < TS_SHELL_CELLS; c++) {
    s->cells[c] = ts_mesh_cell(mesh, c);
    ts_surrogate_constant(&flat, &s->cells[c], ts_intervals(benchmark->level), &s->constant[c]);
  }
  ts_mesh_destroy(mesh);
  *specimens = s;
  if (benchmark->degree <= TS_MAX_DEGREE)
    TS_TRY(fit_directions(arena, benchmark, s, error));
  for (int k = 0; k < benchmark->kernel_count; k++)
    if (ts_kernel_get(benchmark->isa, benchmark->kernels[k])->data == TS_DATA_MIDPOINTS)
      return fit_edges(arena, benchmark, s, error);
  return TS_OK;
}

static const ts_kernel *kernel_of(const ts_benchmark *benchmark, int contender) {
  return ts_kernel_get(benchmark->isa, benchmark->kernels[contender]);
}

static int batches_of(int cells, int width) {
  return (cells + width - 1) / width;
}

static ptrdiff_t batch_values(const ts_benchmark *benchmark, const ts_kernel *kernel) {
  return ts_operator_doubles(kernel, ts_intervals(benchmark->level), benchmark->degree);
}

// Of u, and of f. The stream needs doubles, so there are always some.
static ptrdiff_t field_values(const ts_benchmark *benchmark, ts_precision precision, int cells) {
  int width = precision == TS_DOUBLE;
  for (int c = 0; c < benchmark->kernel_count; c++) {
    const ts_kernel *kernel = kernel_of(benchmark, c);
    width = kernel->precision == precision && kernel->width > width ? kernel->width : width;
  }
  const ptrdiff_t nodes = ts_cell_nodes(ts_intervals(benchmark->level));
  return width ? nodes * batches_of(cells, width) * width : 0;
}

// The check takes one more field of a batch, and three more to widen floats.
double ts_workload_bytes(const ts_benchmark *benchmark, int cells) {
  double bytes = 0, checked = 0;
  for (ts_precision p = TS_DOUBLE; p <= TS_FLOAT; p++) {
    bytes += 2.0 * (double)ts_value_bytes(p) * (double)field_values(benchmark, p, cells);
    checked = fmax(checked, (p == TS_FLOAT ? 4 : 1) * (double)field_values(benchmark, p, 1));
  }
  for (int c = 0; c < benchmark->kernel_count; c++) {
    const ts_kernel *kernel = kernel_of(benchmark, c);
    bytes += (double)ts_value_bytes(kernel->precision) * batches_of(cells, kernel->width) *
             (double)batch_values(benchmark, kernel);
  }
  return bytes + sizeof(double) * checked;
}

static int specimen_of(const ts_workload *work, int cell) {
  return (work->first_cell + cell) % TS_SHELL_CELLS;
}

// NULL for the kernels that do not work with the symmetric surrogate.
static const ts_symmetric *symmetric_of(const ts_workload *work, const ts_kernel *kernel,
                                        int cell) {
  return kernel->data == TS_DATA_MIDPOINTS ? &work->specimens->symmetric[specimen_of(work, cell)]
                                           : NULL;
}

// NULL for those that do, and for those that work with the exact stencils.
static const ts_surrogate *surrogate_of(const ts_workload *work, const ts_kernel *kernel,
                                        int cell) {
  if (kernel->data == TS_DATA_STENCILS || kernel->data == TS_DATA_COORDINATES ||
      kernel->data == TS_DATA_MIDPOINTS)
    return NULL;
  const ts_specimens *s = work->specimens;
  return &(kernel->data == TS_DATA_CONSTANT ? s->constant : s->fitted)[specimen_of(work, cell)];
}

static void fill_batch(const ts_workload *work, const ts_kernel *kernel, const ts_slab *slab,
                       int first, double *data) {
  const int n = ts_intervals(work->benchmark->level);
  ts_cell cells[TS_MAX_LANES];
  for (int lane = 0; lane < kernel->width; lane++) {
    cells[lane] = work->specimens->cells[specimen_of(work, first + lane)];
    const ts_surrogate *surrogate = surrogate_of(work, kernel, first + lane);
    if (surrogate)
      ts_pack_surrogate(kernel, n, surrogate, lane, data);
    const ts_symmetric *symmetric = symmetric_of(work, kernel, first + lane);
    if (symmetric)
      ts_symmetric_pack(symmetric, n, work->benchmark->degree, kernel->width, lane, data);
  }
  const ts_lanes lanes = {&work->specimens->geometry, cells, kernel->width};
  if (kernel->data == TS_DATA_STENCILS)
    ts_pack_exact_stencils(lanes, n, data);
  if (kernel->data == TS_DATA_COORDINATES)
    ts_store_geometry(slab, lanes, n, data, NULL);
}

// Only polynomials come in single precision. They are packed as doubles, and rounded once.
static void fill_float_batch(const ts_workload *work, const ts_kernel *kernel, int first,
                             float *data) {
  double packed[TS_MAX_TERMS * TS_PADDED_DIRECTIONS * TS_MAX_LANES] = {0};
  fill_batch(work, kernel, NULL, first, packed);
  for (ptrdiff_t e = 0; e < batch_values(work->benchmark, kernel); e++)
    data[e] = (float)packed[e];
}

static void randomise(ts_precision precision, void *values, ptrdiff_t count, uint64_t seed,
                      double scale) {
  for (ptrdiff_t e = 0; e < count; e++)
    ts_set_value(precision, values, e,
                 scale * (double)(ts_scramble(seed + (uint64_t)e) >> 11) * 0x1p-53);
}

static ts_status take_values(ts_arena *arena, ts_precision precision, ptrdiff_t count,
                             void **values, ts_error *error) {
  *values = ts_arena_take(arena, (size_t)count, ts_value_bytes(precision));
  return *values ? TS_OK : TS_OUT_OF_MEMORY(error);
}

static void *data_of(const ts_workload *work, int contender, int batch) {
  const ts_kernel *kernel = kernel_of(work->benchmark, contender);
  return ts_advance(kernel->precision, work->data[contender],
                    batch * batch_values(work->benchmark, kernel));
}

static ts_workload_fields fields_of(const ts_workload *work, const ts_kernel *kernel, int batch) {
  const ts_precision p = kernel->precision;
  const ptrdiff_t count = ts_cell_nodes(ts_intervals(work->benchmark->level)) * kernel->width;
  return (ts_workload_fields){count, ts_advance(p, work->fields[p].u, batch * count),
                              ts_advance(p, work->fields[p].f, batch * count)};
}

ts_status ts_workload_create(ts_arena *arena, const ts_benchmark *benchmark,
                             const ts_specimens *specimens, int first_cell, int cells,
                             ts_workload *work, ts_error *error) {
  const int n = ts_intervals(benchmark->level);
  *work = (ts_workload){benchmark, specimens, first_cell, .cells = cells};
  for (ts_precision p = TS_DOUBLE; p <= TS_FLOAT; p++) {
    ts_workload_fields *fields = &work->fields[p];
    fields->count = field_values(benchmark, p, cells);
    TS_TRY(take_values(arena, p, fields->count + TS_PADDING, &fields->u, error));
    TS_TRY(take_values(arena, p, fields->count + TS_PADDING, &fields->f, error));
    randomise(p, fields->u, fields->count, 0, 1);
    randomise(p, fields->f, fields->count, UINT64_C(1) << 60, 1.0 / n);
  }
  TS_NEW(arena, work->line, (n + TS_PADDING) * TS_MAX_WIDTH, error);
  ts_slab slab;
  TS_TRY(ts_slab_create(arena, n, TS_MAX_WIDTH, &slab, error));
  for (int c = 0; c < benchmark->kernel_count; c++) {
    const ts_kernel *kernel = kernel_of(benchmark, c);
    const int batches = batches_of(cells, kernel->width);
    TS_TRY(take_values(arena, kernel->precision, batches * batch_values(benchmark, kernel),
                       &work->data[c], error));
    for (int batch = 0; batch < batches; batch++)
      if (kernel->precision == TS_FLOAT)
        fill_float_batch(work, kernel, batch * kernel->width, data_of(work, c, batch));
      else
        fill_batch(work, kernel, &slab, batch * kernel->width, data_of(work, c, batch));
  }
  return TS_OK;
}

// A residual is written to r if that is set, and otherwise only its norm is taken.
static void pass_batch(const ts_workload *work, int contender, int batch, void *r) {
  const ts_benchmark *benchmark = work->benchmark;
  const ts_kernel *kernel = kernel_of(benchmark, contender);
  const ts_operator op = {ts_intervals(benchmark->level), benchmark->degree,
                          .data = data_of(work, contender, batch)};
  const ts_workload_fields fields = fields_of(work, kernel, batch);
  if (benchmark->residual)
    kernel->residual(&op, fields.u, fields.f, &(ts_residual_sink){.line = work->line, .r = r});
  else
    kernel->sweep(&op, fields.u, fields.f);
}

double ts_workload_updates(const ts_workload *work, int contender) {
  if (contender == work->benchmark->kernel_count)
    return (double)(work->fields[TS_DOUBLE].count & -TS_MAX_WIDTH);
  return (double)(work->cells * ts_interior_nodes(ts_intervals(work->benchmark->level)));
}

void ts_workload_pass(const ts_workload *work, int contender) {
  const ts_benchmark *benchmark = work->benchmark;
  if (contender == benchmark->kernel_count) {
    ts_isa_kernels_of(benchmark->isa)
        ->stream((ptrdiff_t)ts_workload_updates(work, contender), 0.5, work->fields[TS_DOUBLE].u,
                 work->fields[TS_DOUBLE].f);
    return;
  }
  const int batches = batches_of(work->cells, kernel_of(benchmark, contender)->width);
  for (int batch = 0; batch < batches; batch++)
    pass_batch(work, contender, batch, NULL);
}

// `other` is the residual after a residual, and the old u after a sweep.
static double lane_deviation(const ts_reference *op, bool residual, int width, const double *u,
                             const double *f, const double *other) {
  const ptrdiff_t every = ts_interior_nodes(op->n) / CHECKED_NODES + 1;
  double worst = 0;
  ptrdiff_t seen = 0;
  for (int k = 1; k < op->n; k++)
    for (int j = 1; j + k < op->n; j++)
      for (int i = 1; i + j + k < op->n; i++) {
        if (seen++ % every)
          continue;
        const ts_node p = {i, j, k};
        double centre,
            defect = ts_reference_defect(op, p, u, residual ? u : other, f, width, &centre);
        if (residual)
          defect -= other[ts_index(op->n, p) * width];
        worst = isnan(defect) ? INFINITY : fmax(worst, fabs(defect / centre));
      }
  return worst;
}

// The values themselves if they are doubles, and otherwise a copy in `room`.
static const double *as_doubles(ts_precision precision, const void *values, ptrdiff_t count,
                                double *room) {
  if (precision == TS_DOUBLE)
    return values;
  for (ptrdiff_t e = 0; e < count; e++)
    room[e] = ts_value(precision, values, e);
  return room;
}

ts_status ts_workload_check(const ts_workload *work, int contender, double *deviation,
                            ts_error *error) {
  const ts_kernel *kernel = kernel_of(work->benchmark, contender);
  const ts_precision precision = kernel->precision;
  const int n = ts_intervals(work->benchmark->level), width = kernel->width;
  const ptrdiff_t size = ts_cell_nodes(n) * width, copy = precision == TS_FLOAT ? size : 0;
  ts_arena scratch = {0};
  double *written;
  TS_NEW(&scratch, written, size + 3 * copy, error);
  double *room = written + size;
  *deviation = 0;
  for (int last = 0; last < 2; last++) {
    const int batch = last * (batches_of(work->cells, width) - 1);
    const ts_workload_fields fields = fields_of(work, kernel, batch);
    randomise(precision, fields.u, size, 0, 1);
    memcpy(written, fields.u, (size_t)size * ts_value_bytes(precision));
    pass_batch(work, contender, batch, written);
    const double *u = as_doubles(precision, fields.u, size, room);
    const double *f = as_doubles(precision, fields.f, size, room + copy);
    const double *other = as_doubles(precision, written, size, room + 2 * copy);
    for (int lane = 0; lane < width; lane++) {
      const int cell = batch * width + lane;
      const ts_reference op = {n, surrogate_of(work, kernel, cell), &work->specimens->geometry,
                               &work->specimens->cells[specimen_of(work, cell)],
                               symmetric_of(work, kernel, cell)};
      *deviation = fmax(*deviation, lane_deviation(&op, work->benchmark->residual, width, u + lane,
                                                   f + lane, other + lane));
    }
  }
  ts_arena_release(&scratch);
  return TS_OK;
}
