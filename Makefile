# `make help` lists the targets. Settings go on the command line or into config.mk.
-include config.mk
# Scripts read these.
$(foreach v,MPICC MPIRUN LIKWID PKG_CONFIG FUZZ_CC HYPRE_CFLAGS HYPRE_LIBS,$(if $($(v)),$(eval export $(v))))

BUILD ?= build
GOALS_AFTER_DEPS := $(if $(filter deps,$(MAKECMDGOALS)),$(filter-out deps,$(MAKECMDGOALS)))

.PHONY: all deps help clean
.DELETE_ON_ERROR:
.SUFFIXES:

ifeq ($(GOALS_AFTER_DEPS),)

all:

include mk/toolchain.mk mk/build.mk
include $(filter-out mk/toolchain.mk mk/build.mk,$(sort $(wildcard mk/*.mk)))

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.* ## \(.*\)/\1|\2/p' Makefile mk/*.mk | sort | \
	  awk -F'|' '{ printf "  %-12s %s\n", $$1, $$2 }'

clean: ## remove what was built
	rm -rf $(BUILD)

else

# Libraries are looked for while the makefiles are read, so the other goals get a make of their own
# that starts once the libraries are there. That also makes `make -j deps run` safe.
.PHONY: after-deps $(GOALS_AFTER_DEPS)
$(GOALS_AFTER_DEPS): after-deps
	@:
after-deps: deps
	+@$(MAKE) --no-print-directory $(GOALS_AFTER_DEPS)

endif

deps: ## install the Debian packages that are missing
	@MPICC='$(MPICC)' CPPFLAGS='$(CPPFLAGS)' LDFLAGS='$(LDFLAGS)' LAPACK_LIBS='$(LAPACK_LIBS)' \
	  sh mk/deps.sh $(GOALS_AFTER_DEPS)
