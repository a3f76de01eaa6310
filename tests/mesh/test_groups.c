#include "full_solver/io/gmsh/gmsh.h"
#include "full_solver/mesh/groups.h"
#include "full_solver/mesh/shell.h"
#include "full_solver/mesh/topology.h"
#include "include/twoscale.h"
#include "tests/mesh/boxes.h"

// The public error has the same layout, and the assertions read either.
static union {
  ts_error inner;
  twoscale_error public;
  char message[sizeof(ts_error)];
} error;

static ts_mesh *from_file(const char *name) {
  char path[80];
  ts_mesh *mesh;
  snprintf(path, sizeof path, "tests/data/meshes/%s.msh", name);
  assert_ok(ts_gmsh_read(path, &mesh, &error.inner));
  return mesh;
}

static ts_mesh *from_text(const char *text) {
  const ts_bytes bytes = {strdup(text), strlen(text)};
  ts_mesh *mesh;
  assert_ok(ts_gmsh_parse("m.msh", bytes, &mesh, &error.inner));
  free(bytes.data);
  return mesh;
}

static const ts_group *group_of(const ts_mesh *mesh, ts_group_kind kind, const char *text) {
  const ts_group *group;
  assert_ok(ts_find_group(mesh, kind, text, &group, &error.inner));
  return group;
}

// The group has so many members, and the mean of their corners on this axis, or of their distances
// from the origin for axis 3, is `mean`.
static void assert_group(const ts_mesh *mesh, ts_group_kind kind, const char *text, int64_t count,
                         int axis, double mean) {
  const ts_group *group = group_of(mesh, kind, text);
  const ts_primitives *faces = &mesh->primitives[2];
  assert_int_equal(group->count, count);
  double sum = 0;
  for (int64_t m = 0; m < count; m++) {
    int64_t cell = group->members[m];
    int corners[4] = {0, 1, 2, 3};
    assert_true(m == 0 || group->members[m - 1] < cell);
    if (kind == TS_BOUNDARY_GROUP) {
      const ts_incidence at = faces->incidences[faces->first[group->members[m]]];
      ts_part_corners(at.part, corners);
      cell = at.cell;
    }
    for (int c = 0; c <= (int)kind; c++) {
      const double *point = mesh->vertices[mesh->cells[cell][corners[c]]];
      sum += axis < 3 ? point[axis] : ts_length(point);
    }
  }
  assert_close(sum / (double)(count * (kind + 1)), mean, 0.01);
}

TEST(every_format_gives_the_same_groups) {
  static const char *const files[] = {"2.2", "2.2-binary-parametric", "4.0", "4.1-partitioned",
                                      "4.1-binary-parametric"};
  for (int f = 0; f < TS_COUNT(files); f++) {
    ts_mesh *mesh = from_file(files[f]);
    assert_int_equal(mesh->group_count, 3);
    assert_string_equal(mesh->notes[TS_NOTE_GROUPS], "");
    assert_int_equal(group_of(mesh, TS_VOLUME_GROUP, "all")->count, 6);
    assert_int_equal(group_of(mesh, TS_VOLUME_GROUP, "all again")->count, 6);
    assert_group(mesh, TS_BOUNDARY_GROUP, "bottom", 2, 2, 0);
    ts_mesh_destroy(mesh);
  }
}

static bool has_member(const ts_group *group, int64_t member) {
  for (int64_t m = 0; m < group->count; m++)
    if (group->members[m] == member)
      return true;
  return false;
}

TEST(a_partitioned_binary_file_keeps_its_groups) {
  ts_mesh *mesh = from_file("two-boxes");
  assert_int_equal(mesh->group_count, 6);
  const ts_group *left = group_of(mesh, TS_VOLUME_GROUP, "left");
  const ts_group *right = group_of(mesh, TS_VOLUME_GROUP, "7");
  for (int64_t c = 0; c < mesh->cell_count; c++) {
    double x = 0;
    for (int m = 0; m < 4; m++)
      x += mesh->vertices[mesh->cells[c][m]][0] / 4;
    assert_int_equal(has_member(left, c), x < 1);
    assert_int_equal(has_member(right, c), x > 1);
  }
  assert_int_equal(group_of(mesh, TS_VOLUME_GROUP, "Both Boxes")->count, 12);
  assert_group(mesh, TS_BOUNDARY_GROUP, "1", 2, 0, 0);
  assert_group(mesh, TS_BOUNDARY_GROUP, "ends", 4, 0, 1);
  const ts_group *none;
  assert_fails(ts_find_group(mesh, TS_BOUNDARY_GROUP, "joint", &none, &error.inner), TS_BAD_INPUT,
               "inside the domain");
  assert_fails(ts_find_group(mesh, TS_VOLUME_GROUP, "", &none, &error.inner), TS_BAD_INPUT,
               "no volume group ''; it has 1 'left', 7, 8 'both boxes'");
  assert_fails(ts_find_group(mesh, TS_BOUNDARY_GROUP, "left", &none, &error.inner), TS_BAD_INPUT,
               "(that is a volume group); it has 1 'hot', 2 'joint', 3 'ends'");
  ts_mesh_destroy(mesh);
}

TEST(the_shell_has_its_two_spheres) {
  ts_mesh *mesh;
  assert_ok(ts_shell_create((ts_shell){3, 2, 0.5, 1}, &mesh, &error.inner));
  assert_group(mesh, TS_BOUNDARY_GROUP, "inner", 180, 3, 0.5);
  assert_group(mesh, TS_BOUNDARY_GROUP, "outer", 180, 3, 1);
  const ts_group *none;
  assert_fails(ts_find_group(mesh, TS_VOLUME_GROUP, "rock", &none, &error.inner), TS_BAD_INPUT,
               "it has none");
  ts_mesh_destroy(mesh);
}

#define ONE_CELL(names, elements)                                                                  \
  "$MeshFormat\r\n2.2 0 8\r\n$EndMeshFormat\r\n$physicalnames\r\n" names "$EndPhysicalNames\n"     \
  "$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n$EndNodes\n$Elements\n" elements        \
  "$EndElements\n$Periodic\n0\n$EndPeriodic\n"

TEST(names_win_over_numbers_and_letter_case) {
  ts_mesh *mesh = from_text(ONE_CELL(
      "5\r\n2 1 \"2\" \r\n2 2\t\"Wall\"\r\n2 3 wall\r\n2 4 \"a \"b\"\"\r\n3 9 \"lost\"\r\n",
      "6\n1 4 2 0 1 1 2 3 4\n2 2 1 1 1 2 3\n3 2 1 2 1 2 4\n4 2 1 3 1 3 4\n5 2 1 4 4 3 2\n"
      "6 2 1 -4 2 3 4\n"));
  assert_int_equal(group_of(mesh, TS_BOUNDARY_GROUP, "2")->number, 1);
  assert_int_equal(group_of(mesh, TS_BOUNDARY_GROUP, "Wall")->number, 2);
  assert_int_equal(group_of(mesh, TS_BOUNDARY_GROUP, "wall")->number, 3);
  assert_group(mesh, TS_BOUNDARY_GROUP, "a \"b\"", 1, 3, 1);
  const ts_group *none;
  assert_fails(ts_find_group(mesh, TS_BOUNDARY_GROUP, "WALL", &none, &error.inner), TS_BAD_INPUT,
               "more than one");
  assert_fails(ts_find_group(mesh, TS_VOLUME_GROUP, "lost", &none, &error.inner), TS_BAD_INPUT,
               "SaveAll");
  assert_fails(ts_find_group(mesh, TS_VOLUME_GROUP, "0", &none, &error.inner), TS_BAD_INPUT,
               "has no");
  assert_null(twoscale_mesh_note(mesh, 0));
  ts_mesh_destroy(mesh);
}

TEST(faults_in_groups_leave_a_mesh_and_a_note) {
  ts_mesh *mesh = from_text(ONE_CELL("1\n3 1 \"a\"\n3 2 \"b\"\n", "1\n1 4 1 1 1 2 3 4\n"));
  assert_non_null(strstr(twoscale_mesh_note(mesh, 0), "m.msh:7: $physicalnames is longer"));
  assert_string_equal(group_of(mesh, TS_VOLUME_GROUP, "1")->name, "");
  ts_mesh_destroy(mesh);
  mesh = from_text(ONE_CELL("0\n", "3\n1 4 1 1 1 2 3 4\n2 2 1 6 1 2 5\n3 2 1 6 1 2 3\n"));
  assert_non_null(strstr(twoscale_mesh_note(mesh, 0), "surface 6 has triangles that are no faces"));
  assert_group(mesh, TS_BOUNDARY_GROUP, "6", 1, 2, 0);
  ts_mesh_destroy(mesh);
}

static ts_mesh *cube_from_arrays(boxes *b) {
  ts_mesh *mesh;
  add_cube(b, 0, 0, 0, 1, 1, false);
  assert_ok(mesh_of(b, &mesh, &error.inner));
  return mesh;
}

TEST(a_long_list_of_groups_is_cut) {
  static boxes b;
  ts_mesh *mesh = cube_from_arrays(&b);
  char name[300] = {0};
  memset(name, 'x', sizeof name - 1);
  for (int g = 1; g <= 50; g++)
    assert_ok(ts_add_group(mesh, TS_VOLUME_GROUP, g, name, 1, (int64_t[]){0}, &error.inner));
  const ts_group *none;
  assert_fails(ts_find_group(mesh, TS_VOLUME_GROUP, name + 1, &none, &error.inner), TS_BAD_INPUT,
               "x' and 47 more");
  ts_mesh_destroy(mesh);
}

TEST(meshes_from_arrays_take_groups) {
  static boxes b;
  ts_mesh *mesh = cube_from_arrays(&b);
  int64_t v[8], count;
  for (int m = 0; m < 8; m++)
    v[m] = vertex_at(&b, (double[]){m & 1, m >> 1 & 1, m >> 2});
  const int64_t top[] = {v[7], v[4], v[5], v[4], v[6], v[7]}, *cells;
  assert_ok(
      twoscale_mesh_add_volume_group(mesh, 4, "rock", 3, (int64_t[]){5, 1, 5}, &error.public));
  assert_ok(twoscale_mesh_add_boundary_group(mesh, 4, NULL, 2, top, &error.public));
  assert_ok(twoscale_mesh_add_boundary_group(mesh, 5, NULL, 1, top, &error.public));
  assert_ok(twoscale_mesh_group_cells(mesh, "rock", &count, &cells, &error.public));
  assert_true(count == 2 && cells[0] == 1 && cells[1] == 5);
  assert_fails(twoscale_mesh_group_cells(mesh, "ice", &count, &cells, &error.public),
               TWOSCALE_BAD_INPUT, "4 'rock'");
  const int64_t one[] = {1};
  assert_fails(twoscale_mesh_add_volume_group(mesh, 4, "ice", 1, one, &error.public),
               TWOSCALE_BAD_INPUT, "already");
  assert_fails(twoscale_mesh_add_volume_group(mesh, 5, "rock", 1, one, &error.public),
               TWOSCALE_BAD_INPUT, "already");
  assert_fails(twoscale_mesh_add_volume_group(mesh, 0, "ice", 1, one, &error.public),
               TWOSCALE_BAD_INPUT, "positive");
  assert_fails(twoscale_mesh_add_volume_group(mesh, 5, "ice", 1, (int64_t[]){6}, &error.public),
               TWOSCALE_BAD_INPUT, "cell 6");
  assert_fails(twoscale_mesh_add_boundary_group(mesh, 6, "", 1, (int64_t[]){v[0], v[1], v[7]},
                                                &error.public),
               TWOSCALE_BAD_INPUT, "not on the boundary");
  assert_fails(
      twoscale_mesh_add_boundary_group(mesh, 6, "", 1, (int64_t[]){v[0], v[1], 99}, &error.public),
      TWOSCALE_BAD_INPUT, "no face");
  assert_int_equal(mesh->group_count, 3);
  assert_group(mesh, TS_BOUNDARY_GROUP, "4", 2, 2, 1);
  ts_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_format_gives_the_same_groups),
      cmocka_unit_test(a_partitioned_binary_file_keeps_its_groups),
      cmocka_unit_test(the_shell_has_its_two_spheres),
      cmocka_unit_test(names_win_over_numbers_and_letter_case),
      cmocka_unit_test(faults_in_groups_leave_a_mesh_and_a_note),
      cmocka_unit_test(a_long_list_of_groups_is_cut),
      cmocka_unit_test(meshes_from_arrays_take_groups),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
