#!/bin/sh
# Times the solver beside version 1 and the stream roof. The best run of each case counts.
#
#   ROUNDS   how often each case has its turn (2). With an even number, each side goes first as often.
#   SMALLER  so many levels below the real sizes, up to 3, to try the script (0)
#   RELEASE  a program of version 1, in place of the one that is built from git history
set -eu
program=$1
release_folder=$2
release_commit=ba9a8f9
rounds=${ROUNDS:-2}
smaller=${SMALLER:-0}
release=${RELEASE:-}
case $rounds in *[!0-9]* | 0*) echo "ROUNDS must be a positive number, not '$rounds'" >&2 && exit 2 ;; esac
case $smaller in [0-3]) ;; *) echo "SMALLER must be 0, 1, 2 or 3, not '$smaller'" >&2 && exit 2 ;; esac
results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

build_release() {
  if [ ! -d "$release_folder" ]; then
    git archive --output "$results/release.tar" $release_commit
    rm -rf "$release_folder.new"
    mkdir -p "$release_folder.new"
    tar -xf "$results/release.tar" -C "$release_folder.new"
    mv "$release_folder.new" "$release_folder"
  fi
  [ ! -f config.mk ] || cp config.mk "$release_folder"
  echo "building version 1 in $release_folder" >&2
  ${MAKE:-make} -s -C "$release_folder" BUILD=build build/twoscale >/dev/null
  release=$release_folder/build/twoscale
}

if [ -z "$release" ] && git cat-file -e "$release_commit^{commit}" 2>/dev/null; then
  build_release
fi
[ -n "$release" ] || echo "There is no git history with commit $release_commit here, so the ratios to" \
  "version 1 are left out. RELEASE=PROGRAM names a build of it."

# record CASE COMMAND...: a hypervisor takes long to supply fresh pages, which would weigh most on
# the shortest runs. So each runs twice in a row, and the second finds the memory of the first.
record() {
  name=$1
  shift
  for _ in first second; do
    "$@" --json >"$results/last" 2>"$results/errors" || {
      echo "failed: $*" >&2
      cat "$results/errors" >&2
      exit 1
    }
    jq -c --arg name "$name" '{name: $name} + .' "$results/last" >>"$results/all"
  done
}

# ours CASE ARGUMENT... and old CASE ARGUMENT...
ours() {
  name=$1
  shift
  record "$name" "$program" "$@"
}

old() {
  name=$1
  shift
  [ -z "$release" ] || record "old $name" "$release" "$@"
}

two_ranks() {
  name=$1
  shift
  # shellcheck disable=SC2086 # the launcher may have options
  record "$name" ${MPIRUN:-mpirun} -np 2 "$program" "$@"
}

# in_turn COMMAND...: every other round takes the commands in reverse, so that no side is always first.
in_turn() {
  ordered=
  for command in "$@"; do
    if [ $((round % 2)) = 1 ]; then ordered="$ordered $command;"; else ordered="$command; $ordered"; fi
  done
  eval "$ordered"
}

level3="--level $((3 - smaller))" level4="--level $((4 - smaller))"
level5="--level $((5 - smaller))" level6="--level $((6 - smaller))"
cells480='--divisions 2 --layers 2' cells3840='--divisions 4 --layers 4'
sweeps="bench $level5 --cells 32 --kernel constant,optimized,scan,batched"

# The error to be met, which takes no timing.
# shellcheck disable=SC2086
ours ifem solve $level5 --method auto --tol 1e-8
for round in $(seq "$rounds"); do
  echo "round $round of $rounds" >&2
  in_turn "ours sweeps $sweeps,batched-single" "old sweeps $sweeps"
  in_turn "ours cycle solve $level5 --cycles 4" "old cycle solve $level5 --cycles 4" \
    "two_ranks cycle-2 solve $level5 --cycles 4"
  in_turn "ours small solve $cells3840 $level3 --cycles 4" "old small solve $cells3840 $level3 --cycles 4"
  in_turn "ours scan solve $level4 --kernel scan --cycles 4" "old scan solve $level4 --kernel scan --cycles 4"
  in_turn "ours auto solve $level5 --method auto" "old auto solve $level5 --fmg --dd" \
    "two_ranks auto-2 solve $level5 --method auto"
  in_turn "ours tight solve $cells480 $level4 --method auto --tol 1e-10" \
    "old tight solve $cells480 $level4 --operator ifem --kernel stored-batched --tol 1e-10 --cycles 20"
  in_turn "ours cycle-6 solve $level6 --cycles 2" "ours auto-6 solve $level6 --method auto"
done

[ "$smaller" = 0 ] || echo "These sizes are $smaller levels below those that the names and targets are for."
jq -rs -f "$(dirname "$0")/performance.jq" "$results/all" |
  awk -F '\t' 'NF < 2 { print; next } { printf "%-62s %9s %9s %9s %9s\n", $1, $2, $3, $4, $5 }' | sed 's/ *$//'
