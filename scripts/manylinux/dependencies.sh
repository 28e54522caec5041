# shellcheck shell=bash
# shellcheck disable=SC2154  # work, prefix, tools and jobs are set by scripts/wheel
# The static libraries inside the wheel, and the C library that it is linked against. Each
# build_NAME runs in an empty folder, and installs into $prefix.

# Empty until apt has its lists.
source_mirrors() {
  # shellcheck disable=SC2016  # apt fills these in
  apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Origin: Debian' \
    'Codename: bookworm' 'Component: main' | sort -u
}

# Unpacks the upstream source of one of Debian's packages here, with apt's own mirrors but not its
# state, so that it needs no deb-src line.
debian_source() {
  local state=$work/apt
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state" -o "APT::Sandbox::User=$(id -un)")
  mkdir -p "$state/lists/partial"
  [[ -n $(source_mirrors) ]] || as_root apt-get update -qq
  source_mirrors >"$state/sources.list"
  "${apt[@]}" update
  "${apt[@]}" source --download-only "$1"
  tar -xf "$1"_*.orig.tar.?z --strip-components=1
}

# Only the three lowest of PETSc's libraries, which hold all that aapdlp calls.
build_petsc() {
  "$tools/bin/pip" download --no-deps --no-binary petsc petsc==3.26.2
  tar -xf petsc-*.tar.gz --strip-components=1
  export PETSC_DIR=$PWD PETSC_ARCH=wheel
  python configure --with-cc=gcc --with-cxx=0 --with-fc=0 --with-x=0 --with-debugging=0 \
    --with-mpi-include="$tools/include" --with-mpi-lib="$tools/lib/libmpi.so.12" \
    --with-mpiexec="$tools/bin/mpiexec" --with-blaslapack-lib="-llapack -lblas" \
    --with-shared-libraries=0 --with-single-library=0 --with-pic=0 \
    CFLAGS="$CFLAGS" COPTFLAGS=-O2
  make -f gmakefile -j "$jobs" wheel/lib/libpetsc{sys,vec,mat}.a
  cp wheel/lib/libpetsc{sys,vec,mat}.a "$prefix/lib"
  cp -r include/. wheel/include/. "$prefix/include"
  cp LICENSE "$prefix/licenses/petsc.txt"
}

# Serial: aapdlp's ranks read and write the arrays themselves, so its speed hardly matters either.
build_hdf5() {
  debian_source hdf5
  ./configure --prefix="$prefix" --disable-{shared,hl,tests,tools} --without-szlib \
    --enable-build-mode=production --enable-optimization=-O1 --disable-dependency-tracking
  make -C src -j "$jobs" install
  cat COPYING COPYING_LBNL_HDF5 >"$prefix/licenses/hdf5.txt"
}

# Debian's is built with Open MPI.
build_scotch() {
  debian_source scotch
  cp src/Make.inc/Makefile.inc.x86-64_pc_linux2 src/Makefile.inc
  cat >>src/Makefile.inc <<MAKE
CCP = gcc
CFLAGS = -O2 $CFLAGS -I$tools/include -DCOMMON_RANDOM_FIXED_SEED -DSCOTCH_RENAME -DIDXSIZE64 \
  -Drestrict=__restrict
LDFLAGS = -lm
MAKE
  make -C src/libscotch -j "$jobs" VERSION=7 RELEASE=0 PATCHLEVEL=3 ptscotch
  cp src/libscotch/lib{ptscotch,scotch,ptscotcherr}.a "$prefix/lib"
  cp src/libscotch/{pt,}scotch.h "$prefix/include"
  cat LICENSE_en.txt doc/CeCILL-C_V1-en.txt >"$prefix/licenses/scotch.txt"
}

# Debian's static one cannot go into a shared library.
build_bzip2() {
  debian_source bzip2
  make -j "$jobs" libbz2.a CFLAGS="-O2 $CFLAGS"
  cp libbz2.a "$prefix/lib"
  cp LICENSE "$prefix/licenses/bzip2.txt"
}

# Debian has no static one.
build_fmt() {
  debian_source fmtlib
  cmake -S . -B build -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_PREFIX="$prefix" \
    -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DFMT_DOC=OFF -DFMT_TEST=OFF
  cmake --build build --parallel "$jobs" --target install
  cp LICENSE.rst "$prefix/licenses/fmt.txt"
}

# Zig makes stubs of an old glibc's libraries, and its start files, to link any program. With those
# in the linker's path, GCC's code binds to that glibc's symbols and no later ones.
build_glibc() {
  echo 'int main(void) { return 0; }' >empty.c
  ZIG_GLOBAL_CACHE_DIR=$PWD ZIG_LOCAL_CACHE_DIR=$PWD \
    python -m ziglang cc -target "$(uname -m)-linux-gnu.2.28" -O2 -pie empty.c
  local stubs=$prefix/glibc name
  mkdir -p "$stubs"
  cp o/*/{Scrt1.o,libc_nonshared.a,lib*.so.?} "$stubs"
  for name in m pthread dl rt; do ln -sf "$stubs/lib$name".so.? "$stubs/lib$name.so"; done
  echo 'GROUP(libc.so.6 libc_nonshared.a AS_NEEDED(libpthread.so.0 libdl.so.2 librt.so.1' \
    'libld.so.2))' >"$stubs/libc.so"
}
