#include "full_solver/setup_cycles.h"

#include "base/system.h"
#include "full_solver/multigrid/relaxation.h"
#include "full_solver/operators/assembly.h"

static ts_status set_up_alone(ts_arena *scratch, twoscale_solver *solver, ts_layout layout,
                              ts_verdict **verdicts, ts_error *error) {
  ts_subdomain *own = &solver->own;
  ts_multigrid *multigrid = &solver->multigrid;
  const ts_world world = own->world;
  const ts_mesh *mesh = layout.mesh;
  const ts_partition partition = layout.partition;
  int32_t *cells = partition.cells + partition.first[world.rank];
  const int cell_count = (int)(partition.first[world.rank + 1] - partition.first[world.rank]);

  TS_TRY(ts_judge_cells(scratch, own, mesh, cells, cell_count, verdicts, error));

  double mark = ts_seconds();
  for (int c = 0; c < cell_count; c++)
    cells[c] = (*verdicts)[c].cell;
  multigrid->own = own;
  TS_TRY(ts_subdomain_fill(own, &layout, error));
  ts_charge_setup(&own->profile, TS_SETUP_PARTITION, &mark);
  TS_TRY(ts_levels_create(own, &solver->levels, error));
  multigrid->levels = solver->levels;
  ts_charge_setup(&own->profile, TS_SETUP_INTERFACES, &mark);

  for (ts_level *level = multigrid->levels.coarsest; level <= multigrid->levels.finest; level++) {
    TS_TRY(ts_assemble_level(own, level, *verdicts, error));
    TS_TRY(ts_relaxation_allocate(own, level, error));
  }
  return ts_iteration_allocate(multigrid, &solver->iteration, error);
}

ts_status ts_set_up_cycles(ts_arena *scratch, twoscale_solver *solver, ts_layout layout,
                           ts_error *error) {
  ts_subdomain *own = &solver->own;
  ts_verdict *verdicts = NULL;
  const ts_status alone = set_up_alone(scratch, solver, layout, &verdicts, error);
  TS_TRY(ts_agree(own->world, alone, error));
  solver->quality = ts_summarise_verdicts(own, verdicts);
  solver->mean_degree = ts_mean_degree(own, verdicts);
  double mark = ts_seconds();
  TS_TRY(ts_multigrid_connect(scratch, &solver->multigrid, &layout, error));
  ts_charge_setup(&own->profile, TS_SETUP_INTERFACES, &mark);
  return TS_OK;
}
