#!/usr/bin/env bash
# Usage: bench/make-systems.sh [SET SCALE SEED], by default "full 1 0".
# Makes the systems of the sections `field` and `field-scaling`. The scale multiplies the number of
# unknowns, and the seed changes geometry, media and loads.
#
#   TWOLEVEL_CORPUS   the folder of the generator, generate.py (default ../shared/corpus)
#   TWOLEVEL_SYSTEMS  where the systems go (default ~/.cache/twolevel/systems)
#   PYTHON            a Python with Gmsh, scikit-fem and SciPy (by default, micromamba installs one)
set -euo pipefail

set_name=${1:-full} scale=${2:-1} seed=${3:-0}
generator=${TWOLEVEL_CORPUS:-$(dirname "$0")/../../shared/corpus}/generate.py
root=${TWOLEVEL_SYSTEMS:-$HOME/.cache/twolevel/systems}
python=${PYTHON:-$root/env/bin/python}

fail() {
  echo "$1" >&2
  exit 1
}

[ -f "$generator" ] || fail "There is no $generator. Set TWOLEVEL_CORPUS to the generator's folder."
if [ -z "${PYTHON:-}" ] && [ ! -x "$python" ]; then
  command -v micromamba >/dev/null ||
    fail "Install micromamba, or set PYTHON to a Python with Gmsh, scikit-fem and SciPy."
  micromamba create -y -p "$root/env" -c conda-forge python=3.12 scikit-fem python-gmsh scipy
fi

# A folder gets its name only once it is complete, so an interrupted run is simply repeated.
generate() {
  local folder=$root/$1
  shift
  if [ -d "$folder" ]; then
    echo "$folder exists already. Remove it to make it again."
  else
    "$python" "$generator" "$folder.partial" --seed "$seed" "$@"
    mv "$folder.partial" "$folder"
  fi
}

generate "$set_name" --scale "$scale"
generate "$set_name-tenth" --scale "$(awk "BEGIN { print $scale / 10 }")" tet-p1 solid-p1 stokes
