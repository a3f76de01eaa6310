#!/bin/sh
# Installs the Debian packages that the goals given as arguments need and that are missing. It asks
# the compiler and the PATH, not the package manager, so whatever a module supplies counts.
set -euf

mpicc=${MPICC:-mpicc}
goals=" $* "
llvm_wanted=19 # the first whose llvm-mca knows all the CPUs up to Zen 5

has() { command -v "$1" >/dev/null 2>&1; }

# links COMPILER PKG_CONFIG_NAME HEADER FUNCTION LIBRARIES
links() {
  flags=$(${PKG_CONFIG:-pkg-config} --cflags --libs "$2" 2>/dev/null) || flags=$5
  # shellcheck disable=SC2086 # these are lists of words
  printf '#include <%s>\nint main(void) { void *volatile f = (void *)%s; return !f; }\n' "$3" "$4" |
    $1 ${CPPFLAGS:-} -x c - -x none ${LDFLAGS:-} $flags -o /dev/null >/dev/null 2>&1
}

mca_version() {
  for version in $(seq 40 -1 7); do
    if has "llvm-mca-$version"; then echo "$version"; fi
  done
  llvm-mca --version 2>/dev/null | sed -n 's/.*LLVM version \([0-9]*\).*/\1/p'
  echo 0
}

newest_llvm() {
  apt-cache pkgnames llvm- 2>/dev/null | sed -n 's/^llvm-\([0-9][0-9]*\)$/\1/p' | sort -n | tail -n 1
}

has_new_mca() {
  found=$(mca_version | sort -n | tail -n 1)
  [ "$found" -lt $llvm_wanted ] || return 0
  has apt-get || { [ "$found" -gt 0 ]; return; }
  # With its lists deleted, as in a container, apt knows only what is installed.
  offered=$(newest_llvm)
  [ "$found" -ge "${offered:-$llvm_wanted}" ] && [ -n "$(apt-get indextargets 2>/dev/null)" ]
}

is_offered() { LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep -q 'Candidate: [0-9]'; }

can_fuzz() {
  echo 'int LLVMFuzzerTestOneInput(void) { return 0; }' |
    "${FUZZ_CC:-clang}" -fsanitize=fuzzer,address -x c - -o /dev/null >/dev/null 2>&1
}

# need GOALS PACKAGES PROBE...: required for these goals, and welcome for the others.
need() {
  for_goals=$1 packages=$2
  shift 2
  "$@" && return
  for goal in $for_goals; do
    case $goals in *" $goal "*) for_goals=always ;; esac
  done
  if [ "$for_goals" = always ]; then required="$required $packages"; else optional="$optional $packages"; fi
}

probe() {
  required='' optional=''
  case $mpicc in
  *mpich*) mpi='mpich libmpich-dev' ;;
  *) mpi='openmpi-bin libopenmpi-dev' ;;
  esac
  cc=$mpicc
  if ! links "$cc" none mpi.h MPI_Init ''; then
    cc=cc
    required=" $mpi"
    need always 'gcc libc6-dev' links cc none stdio.h puts ''
  fi
  if [ -n "${LAPACK_LIBS:-}" ]; then lapack=none; else lapack=lapacke; fi
  need always liblapacke-dev links "$cc" $lapack lapacke.h LAPACKE_dgels "${LAPACK_LIBS:--llapacke}"
  need always libhwloc-dev links "$cc" hwloc hwloc.h hwloc_topology_init -lhwloc
  need always libyaml-dev links "$cc" yaml-0.1 yaml.h yaml_parser_initialize -lyaml
  need always libjansson-dev links "$cc" jansson jansson.h json_object -ljansson
  need always libmuparser-dev links "$cc" muparser muParserDLL.h mupCreate -lmuparser
  if "${cc%% *}" --version 2>/dev/null | grep -q clang; then
    need always libomp-dev links "$cc" none omp.h omp_get_thread_num -fopenmp
  fi
  need test libcmocka-dev links "$cc -include stdarg.h -include stddef.h -include setjmp.h -include stdint.h" \
    cmocka cmocka.h _test_free -lcmocka
  need test jq has jq
  need '' cmake has cmake
  need '' pkg-config has "${PKG_CONFIG:-pkg-config}"
  need '' g++ has "${CXX:-c++}"
  need '' gnuplot-nox has gnuplot
  [ "${LIKWID:-}" = 0 ] || need '' likwid has likwid-perfctr
  need '' llvm has_new_mca
  for wanted in $goals; do
    case $wanted in
    lint | format)
      for tool in clang-format clang-tidy shellcheck; do need always $tool has $tool; done
      need always 'clang libomp-dev' links clang none omp.h omp_get_thread_num -fopenmp
      ;;
    fuzz) need always 'clang libclang-rt-dev' can_fuzz ;;
    esac
    case $wanted in
    peer | lint)
      need always libhypre-dev links "$cc ${HYPRE_CFLAGS:--I/usr/include/hypre}" none \
        HYPRE_parcsr_ls.h HYPRE_BoomerAMGCreate "${HYPRE_LIBS:--lHYPRE}"
      ;;
    petsc) need always petsc-dev "${PKG_CONFIG:-pkg-config}" --exists PETSc ;;
    test-slurm) need always 'slurmctld slurmd slurm-client iproute2 jq' has slurmd ;;
    simgrid) need always 'libsimgrid-dev g++' has smpicc ;;
    esac
  done
}

apt_get() {
  set -- env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@"
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install_missing() {
  echo "Installing:$required$optional"
  # One unreachable source fails the update, though the others may serve.
  apt_get update || [ "$(id -u)" = 0 ] || sudo -n true 2>/dev/null || return 0
  packages=$required
  for package in $optional; do
    if [ "$package" = llvm ]; then
      # The version that the tests have run with, or else the newest.
      package=llvm-$llvm_wanted
      is_offered "$package" || package=llvm-$(newest_llvm)
    fi
    if is_offered "$package"; then packages="$packages $package"; fi
  done
  # shellcheck disable=SC2086 # a list of words
  [ -z "$packages" ] || apt_get install -y --no-install-recommends --no-upgrade $packages || true
}

probe
[ -n "$required$optional" ] || exit 0

if [ -z "$required" ] && [ -n "${LOADEDMODULES:-}" ]; then
  obstacle='modules supply the libraries here'
elif ! has apt-get; then
  obstacle='this system has no apt-get'
elif [ "$(id -u)" != 0 ] && ! has sudo; then
  obstacle='you are not root, and there is no sudo'
else
  install_missing
  probe
  obstacle='apt-get could not supply them'
fi

[ -z "$optional" ] || echo "Going on without these optional packages, since $obstacle:$optional" >&2
[ -z "$required" ] || {
  echo "These Debian packages or their like are needed, but $obstacle:$required"
  echo "Load modules that supply them, or set MPICC, CPPFLAGS, LDFLAGS and LAPACK_LIBS in config.mk."
  exit 1
} >&2
