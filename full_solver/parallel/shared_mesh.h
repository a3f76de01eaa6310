// One copy of the macro mesh on each node.
#pragma once

#include "full_solver/mesh/mesh.h"
#include "full_solver/parallel/world.h"

// Collective. Replaces each rank's mesh, which may be NULL except on rank 0, by rank 0's. If it
// fails, all keep theirs.
ts_status ts_share_mesh(ts_world world, ts_mesh **mesh, ts_error *error);
