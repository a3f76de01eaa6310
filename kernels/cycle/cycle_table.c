#include "kernels/vector/compiled.h"

const ts_cycle_kernels FOR_WIDTH(ts_cycle_kernels) = {
    .width = WIDTH,
    .constant = &FOR_WIDTH(ts_constant),
    .polynomial = &FOR_WIDTH(ts_polynomial),
    .edges = &FOR_WIDTH(ts_edges),
    .prolongate = FOR_WIDTH(ts_prolongate),
    .surface_balance = FOR_WIDTH(ts_surface_balance),
    .surface_centres = FOR_WIDTH(ts_surface_centres),
    .surface_edges = FOR_WIDTH(ts_surface_edges),
    .restrict_shares = FOR_WIDTH(ts_restrict_shares),
    .write_traces = FOR_WIDTH(ts_write_traces),
    .read_traces = FOR_WIDTH(ts_read_traces),
    .add_traces = FOR_WIDTH(ts_add_traces),
    .ilu_factor = FOR_WIDTH(ts_ilu_factor),
    .ilu_correct = FOR_WIDTH(ts_ilu_correct),
    .gather_rows = FOR_WIDTH(ts_gather_rows),
    .place_surface = FOR_WIDTH(ts_place_surface),
    .weigh_planes = FOR_WIDTH(ts_weigh_planes),
    .find_plane_steps = FOR_WIDTH(ts_find_plane_steps),
    .take_plane_steps = FOR_WIDTH(ts_take_plane_steps),
};
