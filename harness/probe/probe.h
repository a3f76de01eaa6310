// Measures this host for the ECM model.
#pragma once

#include "models/machine/machine.h"

// `quick` takes fewer samples. Texts in `machine` live in the arena. A disturbed probe is repeated;
// if that does not help, it warns and sets machine->disturbed.
ts_status ts_probe_host(ts_arena *arena, bool quick, ts_machine *machine, ts_error *error);
