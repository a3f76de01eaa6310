# shellcheck shell=bash source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

# The settings of the make that runs the tests reach this one through MAKEFLAGS. -o keeps it from
# building anything anew while other tests run.
make_in_root() {
  make -s -C "$ROOT" -o all -o "${BUILD#"$ROOT/"}/twoscale" BUILD="${BUILD#"$ROOT/"}" "$@" >make.log 2>&1 ||
    fail "$(cat make.log)"
}

test_a_staged_install_is_complete_and_comes_off_again() {
  local stage="$PWD/a 'stage'" prefix='/opt/two scale'
  local top=$stage$prefix
  make_in_root install DESTDIR="$stage" PREFIX="$prefix"
  for file in bin/twoscale include/twoscale.h lib/libtwoscale.{a,so,so.1} share/twoscale/plots/common.gp \
    share/twoscale/data/machines/haswell-ep.yml share/doc/twoscale/LICENSE; do
    [ -f "$top/$file" ] || fail "$file is missing"
  done
  compgen -G "$top/share/twoscale/asm/portable/*.s" >/dev/null
  grep -qxF 'prefix=/opt/two\ scale' "$top/lib/pkgconfig/twoscale.pc"
  if grep -rqF "$stage" "$top"; then fail 'the stage is named in the installed files'; fi
  grep -q '^\.B \\-\\-level L' "$top/share/man/man1/twoscale.1"
  grep -q '^\.SS counters' "$top/share/man/man1/twoscale.1"

  ln -s "$top/bin/twoscale" link
  ./link ecm --machine haswell-ep --kernel paper --json >ecm.json
  json_holds ecm.json '.cycles_per_8 | near(131.7; 1e-3)'

  touch "$top/share/twoscale/data/mine"
  make_in_root uninstall DESTDIR="$stage" PREFIX="$prefix"
  [ "$(find "$stage" ! -type d)" = "$top/share/twoscale/data/mine" ]
}

test_an_example_builds_with_pkg_config_alone() {
  command -v pkg-config >/dev/null || skip 'no pkg-config'
  if grep -q fsanitize "$BUILD/build_info.h"; then skip 'the library needs the sanitizer'; fi
  make_in_root install PREFIX="$PWD/my prefix"
  local flags
  flags=$(PKG_CONFIG_PATH="$PWD/my prefix/lib/pkgconfig" pkg-config --cflags --libs twoscale)
  xargs cc -o torus 'my prefix/share/doc/twoscale/examples/torus.c' <<<"$flags"
  ldd torus | grep -F 'my prefix/lib/libtwoscale.so.1' >/dev/null
  ./torus 1 >out.txt
  [ -s out.txt ]
}

test_an_example_builds_with_cmake() {
  command -v cmake >/dev/null || skip 'no cmake'
  if grep -q fsanitize "$BUILD/build_info.h"; then skip 'the library needs the sanitizer'; fi
  make_in_root install PREFIX="$PWD/my prefix"
  cp "$ROOT/examples/torus.c" .
  printf '%s\n' 'cmake_minimum_required(VERSION 3.13)' 'project(user C)' 'find_package(twoscale 1.0 REQUIRED)' \
    'add_executable(torus torus.c)' 'target_link_libraries(torus twoscale::twoscale)' >CMakeLists.txt
  cmake -B made -DCMAKE_PREFIX_PATH="$PWD/my prefix" -DMPI_C_COMPILER="$(command -v "${MPICC:-mpicc}")"
  MAKEFLAGS='' cmake --build made
  made/torus 1 >out.txt
  [ -s out.txt ]
}

test_the_shared_library_exports_just_its_header() {
  nm -D --defined-only "$BUILD/libtwoscale.so" | awk '$2 == "T" && $3 !~ /^_/ { print $3 }' | sort >exported
  grep -oE 'twoscale_[a-z_0-9]+[(;]' "$ROOT/include/twoscale.h" | tr -d '(;' | sort -u >named
  grep '^typedef' "$ROOT/include/twoscale.h" | grep -oE 'twoscale_[a-z_0-9]+[(]' | tr -d '(' | sort -u >types
  grep -oE 'twoscale_[a-z_0-9]+[(]' "$ROOT/include/twoscale.h" | tr -d '(' | sort -u | comm -23 - types >calls
  [ -z "$(comm -23 calls exported)" ] || fail "not exported: $(comm -23 calls exported)"
  [ -z "$(comm -23 exported named)" ] || fail "also exported: $(comm -23 exported named)"
}

test_the_archive_holds_the_sources_and_their_version() {
  local name
  name=$(twoscale --version | sed -n '1s/ /-/p')
  make_in_root dist
  tar -xzf "$BUILD/$name.tar.gz"
  [ -f "$name/mk/build.mk" ]
  [ ! -e "$name/build" ]
  grep -qx "version: ${name#twoscale-}" "$name/CITATION.cff"
  make -s -C "$name" BUILD=build dist >/dev/null 2>&1
  cmp "$BUILD/$name.tar.gz" "$name/build/$name.tar.gz"
}

run_tests
