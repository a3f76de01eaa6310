// Stencils from the elements around each node, vectorised over nodes and lanes alike.
#include "kernels/vector/compiled.h"
#include "kernels/vector/element.h"

void FOR_ISA(ts_star_weights)(int count, uint32_t elements, const double *corners[TS_DIRECTIONS][3],
                              const double (*coefficients)[TS_STAR_CHUNK],
                              double weights[TS_DIRECTIONS][TS_STAR_CHUNK]) {
  for (int at = 0; at < count; at += VECTOR) {
    const triple centre = load_point(corners[TS_MC], at);
    triple edges[TS_NEIGHBOURS];
    vec sum[TS_DIRECTIONS];
    for (int w = 0; w < TS_NEIGHBOURS; w++) {
      sum[w] = vec_splat(0);
      edges[w] = corners[w][0] ? minus(load_point(corners[w], at), centre) : centre;
    }
    for (uint32_t left = elements; left; left &= left - 1) {
      const int e = __builtin_ctz(left);
      add_star_element(e, edges, coefficients ? (const vec *)&coefficients[e][at] : NULL, sum);
    }
    centre_by_row_sum(sum);
    for (int w = 0; w < TS_DIRECTIONS; w++)
      vec_store(&weights[w][at], sum[w]);
  }
}
