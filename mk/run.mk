# The main job and the reproduction of the paper. RESULTS names the folder, MPIRUN the launcher.
.PHONY: run reproduce
run reproduce: export RESULTS := $(value RESULTS)

run: all ## time the kernels, predict them, solve under MPI, and write a report
	@$(PROGRAM) run $${RESULTS:+"--output=$$RESULTS"}

reproduce: all ## the same with all studies and sweeps; FULL=1 for the paper's sizes
	@$(PROGRAM) run --reproduce $(if $(filter 1,$(FULL)),--full) $${RESULTS:+"--output=$$RESULTS"}
