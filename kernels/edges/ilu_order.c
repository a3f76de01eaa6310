#include "kernels/edges/ilu_order.h"

enum { ORDERS = 8 };

// The inner diagonal joins the edges 0-2 and 1-3, so the corners may turn or flip like a square's.
static int corner_in_order(int order, int m) {
  return (order < 4 ? order + m : order + 4 - m) % 4;
}

static double turned_weight(const double weights[TS_FORWARD], int order, int direction) {
  const ts_node s = ts_directions[direction].step;
  const int step[4] = {-s.i - s.j - s.k, s.i, s.j, s.k};
  int old[4];
  for (int m = 0; m < 4; m++)
    old[corner_in_order(order, m)] = step[m];
  const int w = ts_direction_of((ts_node){old[1], old[2], old[3]});
  return weights[ts_forward_of(w)];
}

// The factorisation drops the least where the strongest link leads to the last neighbour in
// memory. Only four of the macro edges can be turned there; the other two can become the last
// neighbour but one.
void ts_best_ilu_order(const double weights[TS_FORWARD], int order[4]) {
  int best = 0;
  double strongest = 0;
  for (int candidate = 0; candidate < ORDERS; candidate++) {
    const double strength =
        -turned_weight(weights, candidate, TS_TC) - 0.5 * turned_weight(weights, candidate, TS_TW);
    if (strength > strongest) {
      strongest = strength;
      best = candidate;
    }
  }
  for (int m = 0; m < 4; m++)
    order[m] = corner_in_order(best, m);
}
