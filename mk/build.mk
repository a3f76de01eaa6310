# The libraries and the program.
PROGRAM := $(BUILD)/twoscale
SHARE := $(BUILD)/share/twoscale
ASM := $(SHARE)/asm

sources_in = $(sort $(shell find $(1) -name '*.c'))
objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

# kernels/simd is compiled for each instruction set. kernels/lanes is too, and once more for each
# with one cell in place of a vector of cells. kernels/cycle is compiled in both precisions, and so
# are the other kernels that it names. All pass through assembly files, which are kept so that
# llvm-mca analyses the very code that runs.
SIMD_SOURCES := $(wildcard kernels/simd/*.c)
LANES_SOURCES := $(wildcard kernels/lanes/*.c)
CYCLE_SOURCES := $(wildcard kernels/cycle/*.c)
FLOAT_SOURCES := $(CYCLE_SOURCES) kernels/simd/batched.c kernels/lanes/constant.c \
  kernels/lanes/transfer.c
asm_of = $(foreach isa,$(ISAS),$(patsubst %.c,$(ASM)/$(isa)/%$(2).s,$(notdir $(1))))
ASM_FILES := $(call asm_of,$(SIMD_SOURCES),) $(call asm_of,$(LANES_SOURCES) $(CYCLE_SOURCES),.lanes) \
  $(call asm_of,$(LANES_SOURCES),.single) $(call asm_of,$(FLOAT_SOURCES),.float)
KERNEL_OBJECTS := $(call objects_of,$(wildcard base/*.c kernels/*.c kernels/edges/*.c)) \
  $(patsubst $(ASM)/%.s,$(BUILD)/obj/%.o,$(ASM_FILES))
LIBRARY_OBJECTS := $(KERNEL_OBJECTS) $(call objects_of,$(call sources_in,full_solver))
TOOL_OBJECTS := $(call objects_of,$(filter-out harness/main.c harness/peer/% harness/scale/smpi/%,\
  $(call sources_in,models harness)))
ARCHIVES := $(BUILD)/libtools.a $(BUILD)/libtwoscale.a

all: $(PROGRAM) ## build the program and the libraries

$(PROGRAM): $(BUILD)/obj/harness/main.o $(ARCHIVES) | $(SHARE)/data $(SHARE)/plots $(ASM_FILES)
	@echo 'LINK $@'
	@$(LINK) $(OPENMP) $^ $(PROGRAM_LIBS) $(LIBRARY_LIBS) -o $@

$(BUILD)/libtwoscale.a: $(LIBRARY_OBJECTS)
$(BUILD)/libtools.a: $(TOOL_OBJECTS)
$(ARCHIVES):
	@rm -f $@
	@$(AR) qcs $@ $^

# The program finds its data beside itself, in the build tree as after installation.
$(SHARE)/data $(SHARE)/plots:
	@mkdir -p $(@D)
	@ln -sfn "$$(realpath --relative-to=$(@D) $(@F))" $@

$(BUILD)/obj/harness/%.o: THREADS := $(OPENMP)
$(BUILD)/obj/%.o: %.c $(BUILD)/build_info.h
	@mkdir -p $(@D)
	@echo 'CC $<'
	@$(COMPILE) $(THREADS) -c $< -o $@

$(BUILD)/obj/%.o: $(ASM)/%.s
	@mkdir -p $(@D)
	@$(MPICC) -c $< -o $@

# $(1): instruction set, $(2): folder, $(3): suffix of the assembly file, $(4): more flags
define kernel_rule
$(ASM)/$(1)/%$(3).s: kernels/$(2)/%.c $(BUILD)/build_info.h
	@mkdir -p $$(@D) $(BUILD)/obj/$(1)
	@echo 'CC $$< ($(1)$(3))'
	@$$(COMPILE) -MF $(BUILD)/obj/$(1)/$$(@F).d -DTS_ISA=$(1) $$(ISA_FLAGS_$(1)) $$(KERNEL_FLAGS) $(4) -S $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call kernel_rule,$(isa),simd,,)) \
  $(eval $(call kernel_rule,$(isa),lanes,.lanes,)) \
  $(eval $(call kernel_rule,$(isa),lanes,.single,-DTS_ONE_CELL)) \
  $(eval $(call kernel_rule,$(isa),cycle,.lanes,)) \
  $(foreach folder,simd lanes cycle,$(eval $(call kernel_rule,$(isa),$(folder),.float,-DTS_FLOAT_LANES))))

.PHONY: asm FORCE
asm: $(ASM_FILES) ## write the kernels' assembly to build/share/twoscale/asm

# Rewritten only when it changes, so that other flags or another compiler rebuild everything.
$(BUILD)/build_info.h: FORCE
	@mkdir -p $(@D)
	@printf '#define %s\n' 'TS_VERSION "$(VERSION)"' 'TS_HAVE_LIKWID $(LIKWID)' \
	  'TS_BUILD_FLAGS "$(subst ",\",$(strip $(notdir $(MPICC)) $(CODE_FLAGS)))"' > $@.new
	@$(MPICC) --version | sed -n '1s|^|// |p' >> $@.new
	@echo '// $(WARNINGS) $(subst ',,$(CPPFLAGS))' >> $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
