#include "models/machine/write.h"

#include "base/text.h"

#include <math.h>

static const char *truth(bool value) {
  return value ? "true" : "false";
}

static void write_text(FILE *stream, const char *key, const char *text) {
  if (!text)
    return;
  bool is_utf8 = true;
  for (const char *c = text; *c && is_utf8; c += ts_utf8_length(c))
    is_utf8 = ts_utf8_length(c) > 0;
  fprintf(stream, "%s: \"", key);
  for (const unsigned char *c = (const unsigned char *)text; *c; c++)
    if (*c < ' ' || *c == 0x7f || *c == '"' || *c == '\\' || (*c > 0x7f && !is_utf8))
      fprintf(stream, "\\x%02x", *c);
    else
      putc(*c, stream);
  fputs("\"\n", stream);
}

static void write_core(const ts_core *core, FILE *stream) {
  fputs("core:\n", stream);
  write_text(stream, "  llvm_cpu", core->llvm_cpu);
  fprintf(stream,
          "  width: %.3g\n  window: %d\n  scheduler: %d\n  predicted_trips: %d\n"
          "  branch_miss: %.3g\n",
          core->width, core->window, core->scheduler, core->predicted_trips, core->branch_miss);
  fprintf(stream, "  add_bypass: %.3g\n", core->add_bypass);
  const char *heading = "  instructions:\n";
  for (ts_op_kind kind = 0; kind < TS_OP_KINDS; kind++)
    for (int width = 0; width < TS_OP_WIDTHS; width++) {
      const ts_op_timing *timing = &core->measured[kind][width];
      if (timing->cycles == 0)
        continue;
      fprintf(stream, "%s    - {kind: %s, bits: %d, latency: %.3g, cycles: %.3g}\n", heading,
              ts_op_names[kind], 64 << width, timing->latency, timing->cycles);
      heading = "";
    }
}

static void write_level(const ts_machine *machine, ts_storage which, FILE *stream) {
  const ts_storage_level *level = &machine->levels[which];
  fprintf(stream, "%s:\n", ts_storage_names[which]);
  if (which == TS_MEMORY) {
    for (int c = 0; c < machine->bandwidth_count; c++)
      fprintf(stream, "%s%.4g GB/s", c ? ", " : "  bandwidth: [", machine->bandwidth[c] / 1e9);
    fprintf(stream, "]\n  latency: %.0f cy\n", machine->memory_latency);
    fprintf(stream, "  eviction_cost: %.3g\n", machine->eviction_cost);
    if (isfinite(machine->saturation))
      fprintf(stream, "  saturation: %.3g\n", machine->saturation);
  } else {
    fprintf(stream, "  size: %.0f KiB\n  ramp: [%.3g, %.3g]\n", level->bytes / 1024, level->ramp[0],
            level->ramp[1]);
  }
  if (which == TS_L2 || which == TS_L3)
    fprintf(stream, "  shared_by: %d\n", level->shared_by);
  if (which == TS_L3)
    fprintf(stream, "  victim: %s\n", truth(level->victim));
  if (which == TS_L3 && machine->far_reuse.penalty > 0)
    fprintf(stream, "  far_from: %.0f KiB\n  far_to: %.0f KiB\n  far_penalty: %.3g\n",
            machine->far_reuse.from / 1024, machine->far_reuse.to / 1024,
            machine->far_reuse.penalty);
  if (which == TS_L1)
    fprintf(stream, "  blocked: %.3g\n", machine->l1_blocked);
  else
    fprintf(stream, "  load: %.4g B/cy\n  store: %.4g B/cy\n", level->load, level->store);
  fprintf(stream, "  duplex: %s\n  overlaps: %s\n", level->full_duplex ? "full" : "half",
          truth(level->overlaps));
}

static void write_stalls(const char *key, ts_stalls stalls, bool with_halt, FILE *stream) {
  fprintf(stream, "%s: {penalty: %.3g, exponent: %.3g", key, stalls.penalty, stalls.exponent);
  if (with_halt)
    fprintf(stream, ", halt: %.3g", stalls.halt);
  fputs("}\n", stream);
}

void ts_machine_write(const ts_machine *machine, FILE *stream) {
  fprintf(stream, "format: twoscale-machine\nversion: %d\n", TS_MACHINE_VERSION);
  write_text(stream, "name", machine->name);
  write_text(stream, "cpu", machine->cpu);
  if (machine->disturbed)
    fputs("disturbed: true\n", stream);
  fprintf(stream,
          "clock: %.4g GHz\nvector_bits: %d\ndomains: %d\ncores_per_domain: %d\n"
          "threads_per_core: %d\n",
          machine->hertz / 1e9, machine->vector_bits, machine->domains, machine->domain_cores,
          machine->core_threads);
  write_core(&machine->core, stream);
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
    if (level == TS_MEMORY || machine->levels[level].bytes > 0)
      write_level(machine, level, stream);
  // The second takes what it leaves out from the first.
  const bool halts = machine->stalls[TS_HARDWARE].halt + machine->stalls[TS_SOFTWARE].halt > 0;
  for (ts_prefetcher p = 0; p < TS_PREFETCHERS; p++)
    if (isfinite(machine->stalls[p].exponent))
      write_stalls(ts_prefetcher_keys[p], machine->stalls[p], halts, stream);
  for (int c = 0; c < machine->carried_count; c++) {
    fputs(c ? "  " : "carried_over:\n  ", stream);
    write_text(stream, machine->carried[c].key, machine->carried[c].from);
  }
  for (int k = 0; k < machine->kernel_count; k++) {
    const ts_kernel_timing *kernel = &machine->kernels[k];
    fprintf(stream, "%s  - {name: %s, isa: %s, checksum: %d, cycles: %.4g}\n",
            k ? "" : "kernels:\n", kernel->name, kernel->isa, kernel->checksum, kernel->cycles);
  }
}
