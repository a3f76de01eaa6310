# The tests: cmocka programs from tests/*/test_*.c, and scripts tests/*/cli_*.sh that drive the program.
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c))
SCRIPT_TESTS := $(wildcard tests/*/cli_*.sh)
TEST_SUPPORT := $(call objects_of,$(wildcard tests/support/*.c))
# The longest start first, so that none runs alone at the end.
LONGEST_TESTS := tests/full_solver/cli_solve.sh tests/harness/cli_study.sh tests/full_solver/cli_reference.sh
TESTS ?= $(LONGEST_TESTS) $(filter-out $(LONGEST_TESTS),$(SCRIPT_TESTS)) $(UNIT_TESTS)

.PHONY: test test-programs
.SECONDARY: $(TEST_SUPPORT) $(call objects_of,$(wildcard tests/*/*.c))

# Other makefiles add what their scripts need to this.
test-programs: all $(UNIT_TESTS)

test: test-programs ## run the tests, or those named by TESTS
	@BUILD='$(BUILD)' SANITIZE='$(filter 1,$(SANITIZE))' bash tests/run.sh $(TESTS)

# A test program finds the data as an installed one does, in the folder above its own.
$(BUILD)/tests/share:
	@mkdir -p $(@D)
	@ln -sfn ../share $@

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(TEST_SUPPORT) $(ARCHIVES) | $(BUILD)/tests/share
	@mkdir -p $(@D)
	@$(LINK) $(OPENMP) $^ $(TEST_LIBS) $(PROGRAM_LIBS) $(LIBRARY_LIBS) -o $@
