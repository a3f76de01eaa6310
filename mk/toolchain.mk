# The compiler, its flags and the libraries.
MPICC ?= mpicc
OPTIMIZE ?= -O3
OPENMP ?= -fopenmp
PKG_CONFIG ?= pkg-config

VERSION := $(shell sed -n 's/^.define TWOSCALE_VERSION "\(.*\)"/\1/p' include/twoscale.h)

# Modules often come without pkg-config files, and set CPATH and LIBRARY_PATH instead.
libs_of = $(shell $(PKG_CONFIG) --libs $(1) 2>/dev/null || echo $(2))
PACKAGE_CFLAGS := $(foreach p,lapacke hwloc yaml-0.1 jansson muparser cmocka,\
  $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(p) 2>/dev/null)))
ifeq ($(LAPACK_LIBS),)
override LAPACK_LIBS := $(call libs_of,lapacke,-llapacke)
endif
LIBRARY_LIBS := $(LAPACK_LIBS) -lm
PROGRAM_LIBS := $(call libs_of,hwloc,-lhwloc) $(call libs_of,yaml-0.1,-lyaml) \
  $(call libs_of,jansson,-ljansson) $(call libs_of,muparser,-lmuparser)
TEST_LIBS := $(call libs_of,cmocka,-lcmocka)

# LIKWID=0 leaves the marker API, and with it the GPL library, out of the program.
ifndef LIKWID
LIKWID := $(shell echo 'int main(void) { likwid_markerInit(); }' | $(MPICC) $(CPPFLAGS) \
  -DLIKWID_PERFMON -include likwid-marker.h -x c - $(LDFLAGS) -llikwid -o /dev/null 2>/dev/null \
  && echo 1 || echo 0)
endif
ifeq ($(LIKWID),1)
PROGRAM_LIBS += -llikwid
endif

WARNINGS := -Wall -Wextra -Wconversion -Wshadow $(if $(filter 1,$(WERROR)),-Werror)
ifeq ($(SANITIZE),1)
OPTIMIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -DTS_SANITIZE
# In the unrolled kernels these checks double the time, and a bad address is caught without them.
KERNEL_FLAGS := -fno-sanitize=null,alignment,object-size,pointer-overflow \
  -fno-sanitize-address-use-after-scope
endif
CODE_FLAGS := -std=gnu11 $(OPTIMIZE) -fopenmp-simd -ffp-contract=fast -fno-math-errno \
  -fno-trapping-math $(CFLAGS)
PREPROCESS := -D_GNU_SOURCE -I. -Iinclude -I$(BUILD) $(PACKAGE_CFLAGS) $(CPPFLAGS)
COMPILE = $(MPICC) $(PREPROCESS) $(CODE_FLAGS) $(WARNINGS) -fPIC -fvisibility=hidden -MMD -MP
LINK = $(MPICC) $(CODE_FLAGS) $(LDFLAGS)

ISAS := portable $(if $(findstring x86_64,$(shell $(MPICC) -dumpmachine 2>/dev/null)),avx2 avx512)
ISA_FLAGS_portable := -DTS_VECTOR_WIDTH=2
ISA_FLAGS_avx2 := -DTS_VECTOR_WIDTH=4 -mavx2 -mfma
ISA_FLAGS_avx512 := -DTS_VECTOR_WIDTH=8 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl \
  -mprefer-vector-width=512
