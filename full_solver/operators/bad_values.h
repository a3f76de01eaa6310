// Once a sum has shown that a user's function is out of range, these look for a point to name.
#pragma once

#include "full_solver/operators/level.h"

// Fails at the first of these nodes of one cell that breaks the rule.
ts_status ts_check_nodes(const ts_subdomain *own, int cell, int n, ts_bounded_field rule,
                         ptrdiff_t count, const ts_node *nodes, ts_error *error);

// Collective. These always fail: with a point if they find one, and else with the complaint alone.
ts_status ts_refuse_field(const ts_subdomain *own, int n, ts_field field, const char *complaint,
                          ts_error *error);
ts_status ts_refuse_boundary_values(const ts_subdomain *own, const ts_level *level,
                                    ts_error *error);
