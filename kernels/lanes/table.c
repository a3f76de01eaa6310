#include "kernels/vector/compiled.h"

const ts_lane_kernels FOR_WIDTH(ts_kernels) = {
    .constant = &FOR_WIDTH(ts_constant),
    .stored = &FOR_WIDTH(ts_stored),
    .ifem = &FOR_WIDTH(ts_ifem),
    .polynomial = &FOR_WIDTH(ts_polynomial),
    .symmetric = &FOR_WIDTH(ts_symmetric),
    .place = FOR_WIDTH(ts_place),
    .place_line = FOR_WIDTH(ts_place_line),
    .consume_line = FOR_WIDTH(ts_consume_line),
    .prolongate = FOR_WIDTH(ts_prolongate),
    .interpolate = FOR_WIDTH(ts_interpolate),
    .surface_residual = FOR_WIDTH(ts_surface_residual),
    .surface_source = FOR_WIDTH(ts_surface_source),
    .surface_restrict = FOR_WIDTH(ts_surface_restrict),
    .surface_diagonal = FOR_WIDTH(ts_surface_diagonal),
    .surface_add = FOR_WIDTH(ts_surface_add),
    .line_error = FOR_WIDTH(ts_line_error),
    .randomise = FOR_WIDTH(ts_randomise),
};
