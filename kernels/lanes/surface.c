// A cell's share of the residual on its vertices, edges and faces, and the way back. The sweep has
// just brought u and f into the cache, so only the weights and the traces come from memory.
#include "kernels/vector/compiled.h"
#include "kernels/vector/page_prefetch.h"
#ifndef TS_ONE_CELL
#include "kernels/vector/transpose.h"
#endif

enum { NODES_AHEAD = 16, WEIGHTS_AHEAD = 20 * TS_ROW_WEIGHTS * 8 / WIDTH, PAGES_AHEAD = 8 };

typedef struct {
  const ts_surface *surface;
  const pack *weights, *u, *f;
  double *trace;
  pack *coarse;
} operands;

typedef enum { TRACE_RESIDUAL, TRACE_SOURCE, RESTRICT_RESIDUAL } surface_job;

// Between so many packs and a piece of each lane's trace.
TS_INLINE void write_square(const pack *packs, ptrdiff_t count, ptrdiff_t stride, double *trace) {
#ifndef TS_ONE_CELL
  pack square[WIDTH];
  TS_UNROLL
  for (int e = 0; e < WIDTH; e++)
    square[e] = packs[e < count ? e : 0];
  transpose(square);
  TS_UNROLL
  for (int lane = 0; lane < WIDTH; lane++) {
    double *to = trace + lane * stride;
    vec_store(to, count == WIDTH ? square[lane] : vec_head(square[lane], count, vec_load(to)));
  }
#else
  (void)count, (void)stride;
  *trace = *packs;
#endif
}

TS_INLINE void read_square(const double *trace, ptrdiff_t stride, pack square[WIDTH]) {
#ifndef TS_ONE_CELL
  TS_UNROLL
  for (int lane = 0; lane < WIDTH; lane++) {
    __builtin_prefetch(trace + lane * stride + 32);
    square[lane] = vec_load(trace + lane * stride);
  }
  transpose(square);
#else
  (void)stride;
  *square = *trace;
#endif
}

// Takes the shares of consecutive places, and sends them on.
typedef struct {
  ptrdiff_t first, count; // of those that wait in the square
  pack square[WIDTH];
} outlet;

TS_INLINE void flush(const operands *in, outlet *out) {
  if (out->count)
    write_square(out->square, out->count, in->surface->trace_stride, in->trace + out->first);
  out->first += out->count;
  out->count = 0;
}

TS_INLINE void put(const operands *in, surface_job job, outlet *out, pack share) {
  if (job == RESTRICT_RESIDUAL) {
    const int32_t *parents = in->surface->parents[out->first++];
    in->coarse[parents[0]] += 0.5 * share;
    in->coarse[parents[1]] += 0.5 * share;
    return;
  }
  out->square[out->count++] = share;
  if (out->count == WIDTH)
    flush(in, out);
}

TS_INLINE void pass_sources(const operands *in, ts_places places, outlet *out) {
  const int32_t *index = in->surface->index;
  for (ptrdiff_t at = places.first; at < places.end; at++) {
    __builtin_prefetch(in->f + index[at + NODES_AHEAD]);
    put(in, TRACE_SOURCE, out, in->f[index[at]]);
  }
}

TS_INLINE void pass_links(const operands *in, surface_job job, const ts_surface_part *part,
                          ts_places places, outlet *out) {
  const ts_link *link = part->links + (places.first - part->first) * part->link_count;
  for (ptrdiff_t at = places.first; at < places.end; at++) {
    const pack centre = in->u[in->surface->index[at]];
    pack sum = in->f[in->surface->index[at]];
    for (int l = 0; l < part->link_count; l++, link++) {
      sum -= in->weights[link->weight] * (in->u[link->node] - centre);
      TS_IN_REGISTER(sum); // or gcc gathers one cell's links into vectors, which is slower
    }
    put(in, job, out, sum);
  }
}

// Each value of u is loaded once for a row, and handed on from node to node.
TS_INLINE void pass_row(const operands *in, surface_job job, const ts_face_rows *face, int t,
                        outlet *out) {
  const int n = in->surface->n;
  const pack *u = in->u, *f = in->f;
  const int32_t *row = face->layers[0] + ts_line_start(n, t, 0);
  const int32_t *row_south = row - (n + 2 - t), *row_north = row + (n + 1 - t);
  const int32_t *inner = face->layers[1] + ts_line_start(n - 1, t, 0);
  const int32_t *inner_south = inner - (n + 1 - t);
  const int32_t *fourth =
      face->layers[1] + ts_line_start(n - 1, t + face->fourth_t, 0) + face->fourth_s;
  const pack *w = in->weights + face->rows[t] + 1;
  const pack *from_south = in->weights + face->rows[t - 1] + (t > 1);
  const ptrdiff_t south_stride = t > 1 ? TS_ROW_WEIGHTS : TS_FIRST_ROW_WEIGHTS;
  const ptrdiff_t to_south_east = t > 1 ? TS_ROW_WEIGHTS + TS_ROW_NORTH_WEST : 1;
  for (const char *page = page_of(w); page < page_of(w + (n - 1 - t) * TS_ROW_WEIGHTS);
       page += PAGE_BYTES)
    open_page(page + PAGES_AHEAD * PAGE_BYTES);
  pack centre = u[row[1]], south = u[row_south[1]], north_west = u[row_north[0]];
  pack inward_west = u[inner[0]], inflow = w[-1] * (u[row[0]] - centre);
  for (int s = 1; s + t < n; s++, w += TS_ROW_WEIGHTS, from_south += south_stride) {
    TS_UNROLL
    for (int e = 0; e < TS_ROW_WEIGHTS; e += 8 / WIDTH)
      __builtin_prefetch(w + WEIGHTS_AHEAD + e);
    if (WIDTH > 1) {
      __builtin_prefetch(f + row[s + NODES_AHEAD]);
      __builtin_prefetch(u + row_north[s + NODES_AHEAD]);
      __builtin_prefetch(u + inner[s + NODES_AHEAD]);
    }
    const pack east = u[row[s + 1]], south_east = u[row_south[s + 1]], north = u[row_north[s]];
    const pack inward = u[inner[s]], eastern = w[TS_ROW_EAST] * (east - centre);
    const pack within = f[row[s]] - inflow - eastern - w[TS_ROW_NORTH] * (north - centre) -
                        w[TS_ROW_NORTH_WEST] * (north_west - centre) -
                        from_south[TS_ROW_NORTH] * (south - centre) -
                        from_south[to_south_east] * (south_east - centre);
    const pack across = w[TS_ROW_INWARD] * (inward - centre) +
                        w[TS_ROW_INWARD_WEST] * (inward_west - centre) +
                        w[TS_ROW_INWARD_SOUTH] * (u[inner_south[s]] - centre) +
                        w[TS_ROW_INWARD_FOURTH] * (u[fourth[s]] - centre);
    put(in, job, out, within - across);
    centre = east;
    south = south_east;
    north_west = north;
    inward_west = inward;
    inflow = -eastern;
  }
}

// The faces' rows go in the order of their weights, and before the edges, which use some of them.
TS_INLINE void pass_planes(const operands *in, surface_job job, ts_planes planes) {
  const ts_surface *surface = in->surface;
  const int first_face = ts_first_part[2];
  outlet faces[4], out;
  planes = ts_planes_within(planes, 0, surface->n + 1);
  for (int face = 0; face < 4; face++) {
    faces[face].first = ts_surface_range(surface, first_face + face, planes).first;
    faces[face].count = 0;
  }
  for (int k = planes.first; job != TRACE_SOURCE && k < planes.end; k++)
    for (int face = 0; face < 4; face++) {
      const ts_planes rows = ts_face_rows_in(surface->n, first_face + face, (ts_planes){k, k + 1});
      for (int t = rows.first; t < rows.end; t++)
        pass_row(in, job, &surface->faces[face], t, &faces[face]);
    }
  for (int face = 0; job == TRACE_RESIDUAL && face < 4; face++)
    flush(in, &faces[face]);
  for (int p = 0; p < (job == TRACE_SOURCE ? TS_PARTS : first_face); p++) {
    const ts_places places = ts_surface_range(surface, p, planes);
    out.first = places.first;
    out.count = 0;
    if (job == TRACE_SOURCE)
      pass_sources(in, places, &out);
    else
      pass_links(in, job, &surface->parts[p], places, &out);
    flush(in, &out);
  }
}

void FOR_WIDTH(ts_surface_residual)(const ts_surface *surface, ts_planes planes,
                                    const double *weights, const double *u, const double *f,
                                    double *trace) {
  pass_planes(
      &(operands){surface, (const pack *)weights, (const pack *)u, (const pack *)f, trace, NULL},
      TRACE_RESIDUAL, planes);
}

void FOR_WIDTH(ts_surface_source)(const ts_surface *surface, ts_planes planes, const double *f,
                                  double *trace) {
  pass_planes(&(operands){surface, .f = (const pack *)f, .trace = trace}, TRACE_SOURCE, planes);
}

void FOR_WIDTH(ts_surface_restrict)(const ts_surface *surface, ts_planes planes,
                                    const double *weights, const double *u, const double *f,
                                    double *coarse) {
  pass_planes(&(operands){surface, (const pack *)weights, (const pack *)u, (const pack *)f, NULL,
                          (pack *)coarse},
              RESTRICT_RESIDUAL, planes);
}

void FOR_WIDTH(ts_surface_diagonal)(const ts_surface_part *part, const double *weights,
                                    ptrdiff_t stride, double *trace) {
  const ts_link *link = part->links;
  for (ptrdiff_t at = 0; at < part->count; at += WIDTH) {
    const ptrdiff_t count = part->count - at < WIDTH ? part->count - at : WIDTH;
    pack centre[WIDTH] = {0};
    for (ptrdiff_t e = 0; e < count; e++)
      for (int l = 0; l < part->link_count; l++, link++)
        centre[e] -= ((const pack *)weights)[link->weight];
    write_square(centre, count, stride, trace + at);
  }
}

void FOR_WIDTH(ts_surface_add)(const ts_surface *surface, ts_planes planes, const double *trace,
                               double *u) {
  const int32_t *index = surface->index;
  pack *values = (pack *)u;
  for (int p = 0; p < TS_PARTS; p++) {
    const ts_places places = ts_surface_range(surface, p, planes);
    for (ptrdiff_t at = places.first; at < places.end; at += WIDTH) {
      pack square[WIDTH];
      read_square(trace + at, surface->trace_stride, square);
      TS_UNROLL
      for (int e = 0; e < WIDTH; e++) {
        __builtin_prefetch(values + index[at + e + NODES_AHEAD], 1);
        if (at + e < places.end)
          values[index[at + e]] += square[e];
      }
    }
  }
}
