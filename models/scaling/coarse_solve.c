#include "models/scaling/coarse_solve.h"

#include <math.h>

// Of one shared level in a cycle: with its matrix, and to and from the next shared level.
enum { FIRST_MATRIX_EXCHANGES = 6, DEEPER_MATRIX_EXCHANGES = 4, TRANSFER_EXCHANGES = 2 };
// An unknown of the last level has twice the neighbours, and twice the steps, of one of the first.
enum { LAST_LEVEL_COST = 4 };

// A reduce-scatter and an allgather, first within the nodes and then between them.
static double allreduce_seconds(const ts_network *network, int ranks, double values) {
  const double local = fmin(ranks, network->ranks_per_node);
  const double nodes = ceil(ranks / local), bytes = sizeof(double) * values;
  return 2 * (ceil(log2(local)) * (network->local_latency + network->send_seconds) +
              (1 - 1 / local) * bytes / network->local_bandwidth +
              ceil(log2(nodes)) * (network->latency + network->send_seconds) +
              (1 - 1 / nodes) * bytes / network->bandwidth);
}

// The messages are short. Each level is taken to have twice the neighbours of the one before, and
// the first those of the vertices' exchange.
static double exchange_seconds(const ts_network *network, int ranks, int neighbours, int level) {
  return fmin(ldexp(neighbours, level), ranks - 1) * network->send_seconds +
         (ranks > network->ranks_per_node ? network->latency
          : ranks > 1                     ? network->local_latency
                                          : 0);
}

double ts_coarse_seconds(const ts_coarse_work *work, const ts_network *network, int ranks,
                         int neighbours) {
  if (work->shared_levels == 0)
    return allreduce_seconds(network, ranks, work->unknowns) + work->seconds;
  double step = exchange_seconds(network, ranks, neighbours, 0) +
                2 * allreduce_seconds(network, ranks, 1) +
                allreduce_seconds(network, ranks, work->whole_unknowns);
  for (int level = 0; level < work->shared_levels; level++)
    step += (level ? DEEPER_MATRIX_EXCHANGES + TRANSFER_EXCHANGES : FIRST_MATRIX_EXCHANGES) *
            exchange_seconds(network, ranks, neighbours, level);
  const double repeated = fmin(1, LAST_LEVEL_COST * work->whole_unknowns / work->unknowns);
  return work->seconds * (repeated + (1 - repeated) / ranks) + work->steps * step +
         TRANSFER_EXCHANGES * exchange_seconds(network, ranks, neighbours, 0);
}
