// What the kernels that work element by element are given.
#pragma once

#include "kernels/lattice.h"

// The fine elements that start at the nodes of one line. Offsets and the count are in doubles.
// Those with a corner to the west are missing at the first node, and those with one to the south
// along the whole of a southernmost line.
typedef struct {
  const double *xyz[3], *in;
  double *out;
  ptrdiff_t corner[TS_DIRECTIONS], count; // only the elements' eight directions are set
  int width;
  bool southernmost;
  const double *coefficients[TS_ELEMENT_TYPES]; // of each element's matrix, or all NULL
  const double *needed_later[3]; // runs of `count` doubles that the kernel fetches meanwhile
} ts_element_run;
