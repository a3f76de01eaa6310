// What the ECM model knows of a CPU. docs/machine-files.md explains each field.
#pragma once

#include "models/machine/yaml.h"

// A CPU's name for llvm-mca also names a file of stored analyses.
#define TS_LLVM_CPU_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789-_"

enum { TS_MACHINE_VERSION = 2, TS_CACHE_LINE = 64, TS_MAX_DOMAIN_CORES = 1024 };

// The link of a level joins it to the level before.
typedef enum { TS_L1, TS_L2, TS_L3, TS_MEMORY, TS_STORAGE_LEVELS } ts_storage;
extern const char *const ts_storage_names[TS_STORAGE_LEVELS + 1]; // as in files
extern const char *const ts_link_names[TS_STORAGE_LEVELS];        // as in tables

typedef struct {
  double bytes; // 0 where the machine has no such cache
  int shared_by;
  bool victim;        // filled by what the level before evicts, and bypassed by loads from memory
  double load, store; // bytes a cycle for one core
  bool full_duplex;   // loads and stores overlap with each other; in L1, the core's do
  bool overlaps;      // with the other links; in L1, the core's loads do
  // Data starts to leave a cache, and is all gone, after so many times its size has been touched.
  double ramp[2];
} ts_storage_level;

// Instructions that cost the same. The vector kinds come first.
typedef enum {
  TS_OP_ADD,
  TS_OP_MUL,
  TS_OP_FMA,
  TS_OP_DIV,
  TS_OP_LOGIC,
  TS_OP_SHUFFLE, // within 128 bits
  TS_OP_PERMUTE, // across them
  TS_OP_LOAD,
  TS_OP_STORE,
  TS_OP_SPLIT_LOAD, // across two cache lines
  TS_OP_SPLIT_STORE,
  TS_OP_RELOAD,           // a store and a load of the same bytes
  TS_OP_BLOCKED_RELOAD,   // a load of more than was stored, which cannot be forwarded
  TS_OP_INNER_RELOAD,     // from within a wider store that is still under way, not from its start
  TS_OP_STORE_AMONG_FMAS, // the time that it takes from the multipliers
  TS_OP_DIV_AMONG_FMAS,   // likewise
  TS_OP_INTEGER,
  TS_OP_INTEGER_LOAD,
  TS_OP_INTEGER_STORE,
  TS_OP_INTEGER_RELOAD,
  TS_OP_BRANCH,
  TS_OP_KINDS,
  TS_OP_MOVE = TS_OP_KINDS, // needs no execution unit
  TS_OP_OTHER,
} ts_op_kind;
extern const char *const ts_op_names[TS_OP_KINDS + 1];

// Width w has 64 << w bits.
enum { TS_OP_WIDTHS = 4 };

typedef struct {
  double latency;
  double cycles; // the reciprocal throughput; 0 where it was not measured
} ts_op_timing;

typedef struct {
  const char *llvm_cpu;
  double width;          // instructions a cycle
  int window, scheduler; // instructions in flight, and vector instructions that can wait
  int predicted_trips;   // the exit of a longer loop is mispredicted
  double branch_miss;    // cycles
  double add_bypass;     // cycles that a sum takes longer to reach anything but another addition

  ts_op_timing measured[TS_OP_KINDS][TS_OP_WIDTHS];
} ts_core;

enum {
  TS_MAX_WINDOW = 2048,
  TS_CALIBRATION_LEVEL = 2,
  TS_MAX_KERNEL_TIMINGS = 64,
  TS_MAX_CARRIED = 32
};

// What a kernel took for eight updates at the calibration level, with its data in L1 or L2.
typedef struct {
  const char *name, *isa;
  int checksum; // of its assembly
  double cycles;
} ts_kernel_timing;

// Who asks for data before the core needs it.
typedef enum { TS_HARDWARE, TS_SOFTWARE, TS_PREFETCHERS } ts_prefetcher;

// How a stencil falls short of the plain model. Its many loads keep the core from looking ahead.
typedef struct {
  double penalty;  // cycles for each cache line that L2 has to fetch
  double exponent; // terms that overlap add up like a vector's norm; infinity for their maximum
  double halt;     // cycles for which each line from memory stops the core, as a page walk does
} ts_stalls;
#define TS_NO_STALLS ((ts_stalls){.exponent = INFINITY})
extern const char *const ts_prefetcher_keys[TS_PREFETCHERS];

// A line from L3 costs more the more has been touched since its last use, as the TLB loses its
// page. That stops the core and the link alike.
typedef struct {
  double from, to; // bytes, between which the cost rises from nothing to all
  double penalty;  // cycles a line
} ts_far_reuse;

// A number that was not measured on this CPU.
typedef struct {
  const char *key; // such as l2.load
  const char *from;
} ts_carried_over;

typedef struct {
  const char *name;
  const char *cpu; // as the host named itself to `probe`, or NULL
  bool disturbed;  // other work took the cores while `probe` measured
  double hertz;
  int vector_bits;
  int domains, domain_cores, core_threads; // NUMA domains, cores in each, threads in each of those
  ts_core core;
  ts_storage_level levels[TS_STORAGE_LEVELS];
  ts_stalls stalls[TS_PREFETCHERS];
  ts_far_reuse far_reuse;
  double l1_blocked;     // the share of all links' time in which the core cannot load or store
  double memory_latency; // cycles
  double eviction_cost;  // of an evicted byte to a saturated memory, in loaded bytes
  double saturation;     // the exponent of the approach to the roof; infinity for a sharp corner

  int carried_count;
  ts_carried_over carried[TS_MAX_CARRIED];

  int kernel_count;
  ts_kernel_timing kernels[TS_MAX_KERNEL_TIMINGS];
  int bandwidth_count;
  double bandwidth[TS_MAX_DOMAIN_CORES]; // bytes a second of one domain, with 1, 2, ... cores busy
} ts_machine;

// What a file need not say.
ts_machine ts_machine_defaults(void);

// `bandwidths` is one value or a list by core count, in B/s.
ts_status ts_machine_read_bandwidths(const ts_yaml *bandwidths, ts_machine *machine,
                                     ts_error *error);

// The core and the caches follow the clock. Memory keeps its rates and its latency in seconds.
void ts_machine_set_clock(ts_machine *machine, double hertz);

// The most that so many cores of one domain can draw from memory, in bytes a second, with two
// lines loaded for each that is evicted.
double ts_machine_bandwidth(const ts_machine *machine, int cores);
