// Gauss-Seidel on the vertex, edge and face primitives, in correction form: with the residual r
// summed over the cells, solve (D + L) d = r within each primitive. Primitives of one dimension
// see each other's old values, which is what makes the smoother hybrid.
#pragma once

#include "full_solver/operators/level.h"

ts_status ts_relaxation_allocate(ts_subdomain *own, ts_level *level, ts_error *error);

// Collective. Sums D and L from the cells' surface weights.
void ts_relaxation_factor(ts_subdomain *own, ts_level *level);

// Collective. Turns the shares of the residual in the traces into the corrections of the vertices,
// then of the edges and then of the faces. Each sees those before it.
void ts_relax_primitives(ts_subdomain *own, const ts_level *level);
