// What the files that are compiled for each instruction set define. dispatch.h explains each.
#pragma once

#include "kernels/dispatch.h"
#include "kernels/vector/interior_line.h"

extern const ts_lane_kernels FOR_ONE_CELL(ts_kernels), FOR_LANES(ts_kernels);
extern const ts_cycle_kernels FOR_LANES(ts_cycle_kernels), FOR_FLOATS(ts_cycle_kernels);
extern const ts_kernel FOR_WIDTH(ts_edges), FOR_WIDTH(ts_constant), FOR_WIDTH(ts_stored),
    FOR_WIDTH(ts_ifem), FOR_WIDTH(ts_polynomial), FOR_WIDTH(ts_symmetric), FOR_ISA(ts_naive),
    FOR_ISA(ts_incremental), FOR_ISA(ts_optimized);

extern const ts_kernel FOR_ISA(ts_ifem_direct);

#define LANE_FUNCTION(name) __typeof__(*((ts_lane_kernels *)0)->name) FOR_WIDTH(ts_##name)
LANE_FUNCTION(place);
LANE_FUNCTION(place_line);
LANE_FUNCTION(consume_line);
LANE_FUNCTION(prolongate);
LANE_FUNCTION(interpolate);
LANE_FUNCTION(surface_residual);
LANE_FUNCTION(surface_source);
LANE_FUNCTION(surface_restrict);
LANE_FUNCTION(surface_diagonal);
LANE_FUNCTION(surface_add);
LANE_FUNCTION(line_error);
LANE_FUNCTION(randomise);

#define CYCLE_FUNCTION(name) __typeof__(*((ts_cycle_kernels *)0)->name) FOR_WIDTH(ts_##name)
CYCLE_FUNCTION(surface_balance);
CYCLE_FUNCTION(surface_centres);
CYCLE_FUNCTION(surface_edges);
CYCLE_FUNCTION(restrict_shares);
CYCLE_FUNCTION(write_traces);
CYCLE_FUNCTION(read_traces);
CYCLE_FUNCTION(add_traces);
CYCLE_FUNCTION(ilu_factor);
CYCLE_FUNCTION(ilu_correct);
CYCLE_FUNCTION(gather_rows);
CYCLE_FUNCTION(place_surface);
CYCLE_FUNCTION(weigh_planes);
CYCLE_FUNCTION(find_plane_steps);
CYCLE_FUNCTION(take_plane_steps);

#define EDGE_FUNCTION(name) __typeof__(*((ts_edge_kernels *)0)->name) FOR_ISA(ts_##name)
EDGE_FUNCTION(add_edges);
EDGE_FUNCTION(add_mass_edges);
EDGE_FUNCTION(subtract_products);
EDGE_FUNCTION(coarsen_edges);
EDGE_FUNCTION(evaluate_edges);
EDGE_FUNCTION(judge_edges);
EDGE_FUNCTION(transform);
EDGE_FUNCTION(combine);
EDGE_FUNCTION(add_products);
EDGE_FUNCTION(place_shares);

#define ISA_FUNCTION(name) __typeof__(*((ts_isa_kernels *)0)->name) FOR_ISA(ts_##name)
ISA_FUNCTION(stream);
ISA_FUNCTION(largest_size);
ISA_FUNCTION(dot_products);
ISA_FUNCTION(star_weights);
ISA_FUNCTION(add_mass);
ISA_FUNCTION(add_stiffness);
ISA_FUNCTION(lumped_squares);
ISA_FUNCTION(sine_product);

// Each kernel is one inline function `pass`, which sweeps where `sink` is NULL and otherwise takes
// the residual and leaves u alone. This makes the two entry points from it.
#define DEFINE_KERNEL(name, data_kind, pass)                                                       \
  static void sweep(const ts_operator *op, void *u, const void *f) {                               \
    pass(op, u, f, NULL);                                                                          \
  }                                                                                                \
  __attribute__((nonnull)) static void residual(const ts_operator *op, const void *u,              \
                                                const void *restrict f, ts_residual_sink *sink) {  \
    pass(op, (pack *)u, f, sink);                                                                  \
  }                                                                                                \
  const ts_kernel name = {data_kind, WIDTH, REAL_PRECISION, sweep, residual, NULL, NULL, NULL}

// What a pass of a cycle's kernel does. The last two have a diagonal.
typedef enum { SWEEP, SWEEP_BACK, RESIDUAL, BALANCE, SHIFTED, SHIFTED_BACK } pass_kind;

#define DEFINE_CYCLE_KERNEL(name, data_kind, pass)                                                 \
  static void sweep(const ts_operator *op, void *u, const void *f) {                               \
    pass(SWEEP, op, u, f, NULL, NULL);                                                             \
  }                                                                                                \
  static void sweep_back(const ts_operator *op, void *u, const void *f) {                          \
    pass(SWEEP_BACK, op, u, f, NULL, NULL);                                                        \
  }                                                                                                \
  static void sweep_shifted(const ts_operator *op, void *u, const void *f, const void *diagonal,   \
                            bool back) {                                                           \
    if (back)                                                                                      \
      pass(SHIFTED_BACK, op, u, f, diagonal, NULL);                                                \
    else                                                                                           \
      pass(SHIFTED, op, u, f, diagonal, NULL);                                                     \
  }                                                                                                \
  __attribute__((nonnull)) static void residual(const ts_operator *op, const void *u,              \
                                                const void *restrict f, ts_residual_sink *sink) {  \
    pass(RESIDUAL, op, (pack *)u, f, NULL, sink);                                                  \
  }                                                                                                \
  __attribute__((nonnull)) static void balance(const ts_operator *op, const void *u,               \
                                               const void *restrict f, ts_residual_sink *sink) {   \
    pass(BALANCE, op, (pack *)u, f, NULL, sink);                                                   \
  }                                                                                                \
  const ts_kernel name = {data_kind, WIDTH,      REAL_PRECISION, sweep,                            \
                          residual,  sweep_back, balance,        sweep_shifted}

TS_INLINE int sign_of(pass_kind kind) {
  return kind == SWEEP_BACK || kind == SHIFTED_BACK ? -1 : 1;
}

TS_INLINE bool is_shifted(pass_kind kind) {
  return kind == SHIFTED || kind == SHIFTED_BACK;
}

// The centre weight of a line's node i, with the diagonal if the pass has one.
TS_INLINE pack shifted_centre(pass_kind kind, pack centre, const pack *diagonal, const pack *f,
                              const interior_line *line, ptrdiff_t i) {
  return is_shifted(kind) ? centre + diagonal[source(line, i) - f] : centre;
}

// Finishes node i of a line, given its weights. `west` carries the recurrence in a register,
// and all the rest is summed first, so that one multiply-add is all that waits for it.
TS_INLINE void update_node(const pack weights[TS_DIRECTIONS], const interior_line *line,
                           ptrdiff_t i, pack *west, ts_residual_sink *sink) {
  pack *node = neighbour(line, i, TS_MC);
  pack sum[2] = {*source(line, i), -weights[0] * *neighbour(line, i, 0)};
  TS_UNROLL
  for (int w = 1; w < TS_MW; w++)
    sum[w % 2] -= weights[w] * *neighbour(line, i, w);
  if (sink) {
    ((pack *)sink->line)[i + 1] =
        sum[0] - weights[TS_MW] * node[-1] + (sum[1] - weights[TS_MC] * *node);
  } else {
    const pack inverse = 1 / weights[TS_MC];
    *node = *west = fused_subtract((sum[0] + sum[1]) * inverse, weights[TS_MW] * inverse, *west);
  }
}

// The residual at node i from the fluxes. It does not need the centre's weight.
TS_INLINE void balance_node(const pack weights[TS_NEIGHBOURS], const interior_line *line,
                            ptrdiff_t i, ts_residual_sink *sink) {
  const pack centre = *neighbour(line, i, TS_MC);
  pack sum[2] = {*source(line, i), pack_splat(-0.0)};
  TS_UNROLL
  for (int w = 0; w < TS_NEIGHBOURS; w++)
    sum[w % 2] -= weights[w] * (*neighbour(line, i, w) - centre);
  ((pack *)sink->line)[i + 1] = sum[0] + sum[1];
}

TS_INLINE void centre_by_row_sum(pack weights[TS_DIRECTIONS]) {
  pack sum[2] = {weights[0], weights[1]};
  TS_UNROLL
  for (int w = 2; w < TS_NEIGHBOURS; w++)
    sum[w % 2] += weights[w];
  weights[TS_MC] = -sum[0] - sum[1];
}
