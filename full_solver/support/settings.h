// A caller's options, checked, and what follows from them before any work is done.
#pragma once

#include "include/twoscale.h"
#include "kernels/kernel.h"

enum { TS_COARSEST_LEVEL = -2, TS_MAX_CYCLES = 100000, TS_MAX_SWEEPS = 1000 };

// The limit where the caller names no number of cycles.
enum { TS_MOST_OPEN_CYCLES = 3000 };

// By twoscale_operator, and ended by NULL.
extern const char *const ts_operator_names[];

// Other ways to fit the symmetric surrogate, which the tools offer for comparison. Plainly, a cell
// has one degree, and the polynomials of its finest level serve all levels.
typedef enum { TS_FIT_PLAINLY, TS_FIT_EACH_LEVEL, TS_FIT_EACH_DIRECTION } ts_fit_variant;

typedef struct {
  twoscale_options options; // with `cycles` settled, and without the strings
  bool open_ended;          // the caller named no number, and `cycles` is only the plan
  int most_cycles;          // that a solve can report, beside a full multigrid pass
  ts_isa isa;
  bool one_cell_kernel; // if so, `kernel` runs on every cell; else the fastest that applies
  ts_kernel_id kernel;
  int lowest_degree, highest_degree;
  ts_fit_variant variant;
  bool has_coefficient, has_reaction, nodewise_residual; // which the options do not tell
  int mesh_sharers;            // the ranks that have one copy of the mesh in common, or 0
  bool has_progress;           // a callback on any rank
  bool automatic, only_double; // auto, and its cycles' precision
} ts_settings;

// The defaults that make a full multigrid pass both fast and accurate.
twoscale_options ts_fmg_options(void);

// The level may still be too high: ts_check_size says so, with the memory that it would take.
ts_status ts_settings_create(const twoscale_options *options, ts_settings *settings,
                             ts_error *error);

// The same for auto, which reads only the level, the cycles, the tolerance and the instruction set.
ts_status ts_settings_create_auto(const twoscale_options *options, bool only_double,
                                  ts_settings *settings, ts_error *error);

// Whether the operator is a surrogate, and how it is fitted.
bool ts_uses_fits(const ts_settings *settings);
ts_fit_method ts_fit_method_of(const ts_settings *settings);

// The highest degree that an operator can have.
int ts_degree_limit(twoscale_operator stencils);

// The level whose nodes LSQP samples for a fit on this one.
int ts_sample_level(const ts_settings *settings, int level);

// The lanes of a rank's next block, when so many cells are left to place.
int ts_block_width(const ts_settings *settings, int64_t cells_left);
