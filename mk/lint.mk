# Formatting and static checks.
SOURCE_FOLDERS := base kernels full_solver models harness include examples tests
C_FILES := $(shell find $(SOURCE_FOLDERS) -name '*.[ch]' 2>/dev/null | sort)
SCRIPTS := $(wildcard .ci/run) $(shell find mk $(SOURCE_FOLDERS) -name '*.sh' 2>/dev/null | sort)
TIDY_STAMPS := $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter-out $(UNTIDIED),$(filter %.c,$(C_FILES))))
MPI_INCLUDES = $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(MPICC) -show)))

# The steps that the path analyser may take in one function; its own limit takes minutes.
ANALYSER_BUDGET := -Xclang -analyzer-config -Xclang max-nodes=25000

.PHONY: lint format

lint: $(TIDY_STAMPS) ## run clang-format, clang-tidy and shellcheck
	@clang-format --dry-run -Werror $(C_FILES)
	@shellcheck -x $(SCRIPTS)

format: ## format the C code in place
	@clang-format -i $(C_FILES)

$(BUILD)/tidy/kernels/simd/%.ok $(BUILD)/tidy/kernels/lanes/%.ok $(BUILD)/tidy/kernels/cycle/%.ok: \
  TIDY_FLAGS = -DTS_ISA=$(lastword $(ISAS)) $(ISA_FLAGS_$(lastword $(ISAS)))
$(BUILD)/tidy/%.ok: %.c $(filter %.h,$(C_FILES)) .clang-tidy $(BUILD)/build_info.h
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- -std=gnu11 -fopenmp $(PREPROCESS) $(MPI_INCLUDES) $(TIDY_FLAGS) \
	  $(ANALYSER_BUDGET) \
	  > $@.log 2>&1 || { cat $@.log; exit 1; }
	@mv $@.log $@
