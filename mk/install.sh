#!/bin/sh
# install | uninstall, for mk/install.mk. A list of the installed files stays with them, so that
# neither removes a file that a user has added.
set -eu
umask 022

# Not every shell expands the tilde in `make PREFIX=~/x`.
absolute() {
  case $1 in
  '' | /*) printf %s "${1%/}" ;;
  \~ | \~/*) printf %s "$HOME${1#?}" ;;
  *) printf %s "$PWD/${1%/}" ;;
  esac
}

stage=$(absolute "$INSTALL_DESTDIR")
prefix=$(absolute "$INSTALL_PREFIX")
libdir=$(absolute "${INSTALL_LIBDIR:-$prefix/lib}")
share=$prefix/share/twoscale
documents=$prefix/share/doc/twoscale
list=$stage$share/installed-files

remove_listed() {
  while IFS= read -r file; do rm -f "$stage$file"; done <"$list"
  rm "$list"
  for folder in "$stage$share" "$stage$documents" "$stage$libdir/cmake/twoscale"; do
    [ ! -d "$folder" ] || find "$folder" -depth -type d -empty -delete
  done
}

# put MODE SOURCE TARGET
put() {
  printf '%s\n' "$3" >>"$list"
  install -D -m "$1" "$2" "$stage$3"
}

# put_link TEXT TARGET
put_link() {
  printf '%s\n' "$2" >>"$list"
  ln -sf "$1" "$stage$2"
}

# put_folder SOURCE TARGET
put_folder() {
  (cd "$1" && find . -type f ! -name '.*') | while IFS= read -r file; do
    case $file in *.sh) mode=755 ;; *) mode=644 ;; esac
    put $mode "$1/$file" "$2/${file#./}"
  done
}

escaped() { printf %s "$1" | sed 's/[ "'\''\\#]/\\&/g'; }

# The flags of the MPI that the library was built with, whichever is the default later.
mpi_flags() {
  $MPICC -show 2>/dev/null | tr -d '"' | tr ' ' '\n' | grep -E -- "$1" | tr '\n' ' '
}

pkg_config_file() {
  # shellcheck disable=SC2016 # pkg-config's variable
  run_path='-Wl,-rpath,${libdir} '
  case $libdir in /usr/lib* | /lib*) run_path='' ;; esac
  cat <<END
prefix=$(escaped "$prefix")
libdir=$(escaped "$libdir")
includedir=\${prefix}/include

Name: twoscale
Description: Matrix-free multigrid with surrogate stencils on curved domains
Version: $VERSION
Cflags: -I\${includedir} $(mpi_flags '^-I|^-pthread')-DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX
Libs: -L\${libdir} $run_path-ltwoscale $(mpi_flags '^-[Ll]|^-Wl,(-rpath|/)|^-pthread')-lm
Libs.private: $PRIVATE_LIBS
END
}

# Found from its own place, so the installation may be moved. MPI is the one that CMake finds.
cmake_file() {
  cat <<END
include(CMakeFindDependencyMacro)
find_dependency(MPI COMPONENTS C)
if(NOT TARGET twoscale::twoscale)
  add_library(twoscale::twoscale SHARED IMPORTED)
  set_target_properties(twoscale::twoscale PROPERTIES
    IMPORTED_LOCATION "\${CMAKE_CURRENT_LIST_DIR}/../../libtwoscale.so.$VERSION"
    IMPORTED_SONAME "libtwoscale.so.${VERSION%%.*}"
    INTERFACE_INCLUDE_DIRECTORIES "\${CMAKE_CURRENT_LIST_DIR}/$(realpath -ms --relative-to="$libdir/cmake/twoscale" "$prefix/include")"
    INTERFACE_COMPILE_DEFINITIONS "OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX"
    INTERFACE_LINK_LIBRARIES "MPI::MPI_C;m")
endif()
END
}

cmake_version_file() {
  cat <<END
set(PACKAGE_VERSION "$VERSION")
if(NOT PACKAGE_FIND_VERSION VERSION_GREATER PACKAGE_VERSION)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
if(PACKAGE_FIND_VERSION VERSION_EQUAL PACKAGE_VERSION)
  set(PACKAGE_VERSION_EXACT TRUE)
endif()
END
}

if [ "$1" = uninstall ]; then
  if [ -f "$list" ]; then remove_listed; else echo "twoscale is not installed under $stage$prefix"; fi
  exit
fi

if ! mkdir -p "$stage$share" 2>/dev/null || [ ! -w "$stage$share" ]; then
  echo "Cannot write under $stage$prefix. Use sudo, or PREFIX=\$HOME/.local." >&2
  exit 1
fi
[ ! -f "$list" ] || remove_listed
mkdir -p "$stage$share"

library=libtwoscale.so
put 755 "$BUILD/twoscale" "$prefix/bin/twoscale"
[ ! -f "$BUILD/twoscale-smpi" ] || put 755 "$BUILD/twoscale-smpi" "$prefix/bin/twoscale-smpi"
put 644 include/twoscale.h "$prefix/include/twoscale.h"
put 644 "$BUILD/libtwoscale.a" "$libdir/libtwoscale.a"
put 755 "$BUILD/$library.$VERSION" "$libdir/$library.$VERSION"
put_link "$library.$VERSION" "$libdir/$library.${VERSION%%.*}"
put_link "$library.${VERSION%%.*}" "$libdir/$library"
generated=$(mktemp)
trap 'rm -f "$generated"' EXIT
pkg_config_file >"$generated"
put 644 "$generated" "$libdir/pkgconfig/twoscale.pc"
cmake_file >"$generated"
put 644 "$generated" "$libdir/cmake/twoscale/twoscale-config.cmake"
cmake_version_file >"$generated"
put 644 "$generated" "$libdir/cmake/twoscale/twoscale-config-version.cmake"
put 644 "$BUILD/twoscale.1" "$prefix/share/man/man1/twoscale.1"
for folder in data plots "$BUILD/share/twoscale/asm"; do put_folder "$folder" "$share/${folder##*/}"; done
for folder in docs examples; do put_folder $folder "$documents/$folder"; done
for file in ./*.md LICENSE CITATION.cff; do put 644 "$file" "$documents/${file#./}"; done
echo "Installed twoscale $VERSION under $stage$prefix"
