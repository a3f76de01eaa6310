.PHONY: cachegrind
cachegrind: all ## check the predicted traffic against valgrind's cache simulation
	@bash mk/cachegrind.sh $(PROGRAM)

.PHONY: cycle-bytes
cycle-bytes: $(PROGRAM) ## check the bytes that `solve --profile` predicts against cachegrind
	@RELEASE='$(RELEASE)' bash mk/cycle_bytes.sh $(PROGRAM)
