#!/usr/bin/env bash
# Sets the bytes that `solve --profile` expects one cycle and its norm to load beside cachegrind's
# misses in a cache of 1 MiB, for the AVX2 kernels. Fails if one is more than 15% off.
# RELEASE names a program of version 1, which is then simulated too.
set -eu -o pipefail
program=$1
export HWLOC_COMPONENTS=-x86 # which cannot run under valgrind
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

# valgrind is very slow at multiply-adds, so this is a cube of twelve cells about its centre.
{
  printf '%s\n' "\$MeshFormat" '2.2 0 8' "\$EndMeshFormat" "\$Nodes" 9
  for v in {0..7}; do echo "$((v + 1)) $((v & 1)) $((v >> 1 & 1)) $((v >> 2))"; done
  printf '%s\n' '9 0.5 0.5 0.5' "\$EndNodes" "\$Elements" 12
  for side in 1243 5687 1265 3487 1375 2486; do
    echo "${side}1 4 0 9 ${side:0:1} ${side:1:1} ${side:2:1}"
    echo "${side}2 4 0 9 ${side:0:1} ${side:2:1} ${side:3:1}"
  done
  echo "\$EndElements"
} >"$folder/cube.msh"

# misses PROGRAM OPTION...
misses() {
  valgrind -q --tool=cachegrind --cache-sim=yes --I1=32768,8,64 --D1=32768,8,64 --LL=1048576,16,64 \
    --cachegrind-out-file="$folder/counts" --log-file="$folder/log" "$1" solve "${@:2}" --json >/dev/null 2>&1 ||
    [ $? = 1 ] # the tolerance is not meant to be reached
  awk '/^events:/ { for (e = 2; e <= NF; e++) at[$e] = e }
       /^summary:/ { printf "%.0f\n", $at["DLmr"] + $at["DLmw"] }' "$folder/counts"
}

# The difference of two runs leaves out the set-up. simulated PROGRAM OPTION...
simulated() {
  echo $((64 * ($(misses "$@" --cycles 2) - $(misses "$@" --cycles 1))))
}

predicted() {
  for cycles in 1 2; do "$program" solve "$@" --cycles $cycles --profile --json 2>/dev/null || [ $? = 1 ]; done |
    jq -rs 'def change(key): map([.profile[] | key] | add) | .[1] - .[0];
      "\(.[0].unknowns) \(change(.predicted_bytes)) \(change(.predicted_load_bytes))"'
}

printf '%-36s %9s %31s\n' 'B an unknown' moved 'of which loaded'
printf '%-36s %9s %9s %9s %6s %9s\n' solve predicted predicted simulated error 'version 1'
for case in '--level 4' '--level 4 --method auto --tol 1e-12'; do
  read -ra options <<<"$case --isa avx2"
  options+=(--mesh "$folder/cube.msh")
  old=0
  [[ -z ${RELEASE:-} || $case == *auto* ]] || old=$(simulated "$RELEASE" "${options[@]}")
  echo "$(predicted "${options[@]}") $(simulated "$program" "${options[@]}") $old $case"
done | LC_ALL=C awk '{
  error = 100 * ($3 / $4 - 1)
  printf "%-36s %9.0f %9.0f %9.0f %+5.0f%% %9s\n", substr($0, index($0, "--")), $2 / $1, $3 / $1, $4 / $1, error,
    $5 ? sprintf("%.0f", $5 / $1) : "-"
  fflush()
  if (error * error > worst * worst) worst = error
}
END { exit NR < 2 || worst * worst > 225 }'
