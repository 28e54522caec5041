# shellcheck shell=bash
# shellcheck disable=SC2034  # the lists are for the scripts that source this one
# Shared by the scripts here and .ci/run: Debian's packages, and the build.

build_packages=(
  g++ cmake ninja-build pkg-config
  openmpi-bin libopenmpi-dev libpetsc-real-dev libhdf5-openmpi-dev
  libfmt-dev libeigen3-dev zlib1g-dev libbz2-dev liblzma-dev libzstd-dev libxxhash-dev
  libcli11-dev libtomlplusplus-dev nlohmann-json3-dev
)
test_packages=(
  gfortran libgtest-dev libgmock-dev libgmp-dev glpk-utils procps
  python3 python3-dev python3-venv python3-scipy python3-h5py
)

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "This needs root, and there is no sudo: $*" >&2
    echo "docs/install.md shows how to build without root." >&2
    return 1
  fi
}

# install_missing PACKAGE...: leaves apt alone if they are all there.
install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so the libraries in docs/install.md must be installed already." >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}"
}

# python_environment FOLDER REQUIREMENTS [PYTHON]: makes it, unless it was made from the same list.
python_environment() {
  if cmp -s "$2" "$1/requirements.txt"; then return; fi
  echo "Installing $2 into $1"
  PATH=/usr/bin:$PATH "${3:-python3}" -m venv --clear "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$2"
  cp "$2" "$1/requirements.txt"
}

# with_python_package: installs what the package's build and tests need, and sets `python_options`
# to the CMake options that build it in the same tree as everything else.
with_python_package() {
  python_environment .venv-test tests/python/requirements.txt
  python_options=(-DAAPDLP_BUILD_PYTHON=ON -DPython_EXECUTABLE="$PWD/.venv-test/bin/python")
}

# build PRESET [CMAKE-OPTION...]
build() {
  cmake --preset "$@"
  cmake --build --preset "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
}
