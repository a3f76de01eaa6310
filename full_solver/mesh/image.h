// A mesh as one block of memory, which other processes can use at any address.
#pragma once

#include "full_solver/mesh/mesh.h"

size_t ts_mesh_image_bytes(const ts_mesh *mesh);

void ts_write_mesh_image(const ts_mesh *mesh, char *image);

// Fills in a mesh whose arrays are those in the image, and leaves its arena as it is.
ts_status ts_read_mesh_image(ts_arena *arena, const char *image, ts_mesh *mesh, ts_error *error);
