// muParser may bring gcc's OpenMP into a program that uses clang's. The first binds the main thread
// to one processor as it is loaded, and the second then takes that one for all there are.
#pragma once

// If OpenMP is asked to bind threads, gives the calling one the processors that the program started
// with. Call it before any function of OpenMP.
void ts_restore_start_affinity(void);
