# The solver for SimGrid's SMPI, which `scale --launcher simgrid` runs. Only what calls MPI or reads
# the clock is compiled again; the kernels are the program's own objects.
SMPICC ?= smpicc
SMPI_PROGRAM := $(PROGRAM)-smpi
SMPI_WRAPPED := ts_v_cycle_between_norms ts_enter_phase MPI_Irecv MPI_Isend MPI_Testall MPI_Waitall MPI_Allreduce
SMPI_OBJECTS := $(patsubst %.c,$(BUILD)/smpi/%.o,base/system.c \
  $(wildcard harness/scale/smpi/*.c harness/solve/*.c) $(call sources_in,full_solver))

.PHONY: simgrid
simgrid: $(PROGRAM) $(SMPI_PROGRAM) ## build the solver for SimGrid; `all` does where smpicc is found

# smpicc wraps the system's cc, which may not know the flags of another compiler or its sanitizers.
ifeq ($(if $(shell command -v $(SMPICC)),found)$(filter 1,$(SANITIZE))$(CFLAGS),found)
all: $(SMPI_PROGRAM)
endif

$(SMPI_PROGRAM): $(SMPI_OBJECTS) $(ARCHIVES)
	@echo 'LINK $@'
	@$(SMPICC) $(LDFLAGS) $(SMPI_WRAPPED:%=-Wl,--wrap=%) $^ $(PROGRAM_LIBS) $(LIBRARY_LIBS) -o $@

$(BUILD)/smpi/%.o: %.c $(BUILD)/build_info.h
	@mkdir -p $(@D)
	@echo 'CC $< (smpi)'
	@$(SMPICC) $(PREPROCESS) $(CODE_FLAGS) -DSMPI_NO_OVERRIDE_MALLOC -fvisibility=hidden -MMD -MP \
	  -c $< -o $@

-include $(wildcard $(SMPI_OBJECTS:.o=.d))
