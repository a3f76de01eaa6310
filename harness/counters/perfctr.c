#include "harness/counters/perfctr.h"

#include "base/system.h"
#include "base/text.h"
#include "harness/support/host/markers.h"
#include "harness/support/process.h"
#include "harness/support/resources.h"

#include <string.h>

enum { LISTING_SECONDS = 60, COUNTING_SECONDS = 900, SLOW_REFUSAL_SECONDS = 5 };

static const char program[] = "likwid-perfctr";

// A link's groups are tried in this order, until they have counted the whole of it.
static const struct {
  const char *name;
  ts_counted_link link;
} groups[TS_KNOWN_GROUPS] = {{"L2", TS_COUNTED_L2},          {"L3", TS_COUNTED_L3},
                             {"MEM", TS_COUNTED_MEMORY},     {"MEM1", TS_COUNTED_MEMORY},
                             {"MEM2", TS_COUNTED_MEMORY},    {"MEMREAD", TS_COUNTED_MEMORY},
                             {"MEMWRITE", TS_COUNTED_MEMORY}};

// The first line of its errors that sounds like a cause, or else the last, or NULL. It cuts the
// errors into lines.
static const char *complaint_of(const ts_process_result *run) {
  const char *last = NULL;
  ts_lines lines = {.rest = run->errors.data};
  for (const char *line; (line = ts_lines_next(&lines));) {
    if (ts_counters_is_complaint(line))
      return line;
    if (*line && !ts_starts_with(line, "twoscale: warning"))
      last = line;
  }
  return last;
}

// `likwid-perfctr -a` prints a group's name and its description on each line.
static ts_status list_groups(ts_arena *arena, bool *listed, ts_error *error) {
  if (!ts_find_program(arena, program))
    return TS_FAIL(error, TS_FAILED, "%s is not on the PATH", program);
  if (!ts_markers_compiled())
    return TS_FAIL(error, TS_FAILED, "this program was built without likwid's markers");
  const ts_process process = {.argv = (const char *[]){program, "-a", NULL},
                              .timeout_seconds = LISTING_SECONDS};
  ts_process_result run;
  TS_TRY(ts_process_run(arena, &process, &run, error));
  bool any = false;
  ts_lines lines = {.rest = run.output.data};
  for (char *line; (line = ts_lines_next(&lines));) {
    line[strcspn(line, " \t")] = '\0';
    for (int g = 0; g < TS_KNOWN_GROUPS; g++)
      if (!strcmp(line, groups[g].name))
        any = listed[g] = true;
  }
  const char *complaint = !any && run.exit_code ? complaint_of(&run) : NULL;
  if (complaint)
    return TS_FAIL(error, TS_FAILED, "%s -a failed: %.300s", program, complaint);
  return any ? TS_OK
             : TS_FAIL(error, TS_FAILED, "this version of likwid has no groups for this CPU");
}

ts_status ts_perfctr_open(ts_perfctr *perfctr, ts_error *error) {
  *perfctr = (ts_perfctr){0};
  ts_arena arena = {0};
  const ts_status status = list_groups(&arena, perfctr->listed, error);
  ts_arena_release(&arena);
  return status;
}

// N:0-3 means the first four of the CPUs that we may use. With -m, likwid also takes over counters
// that an earlier program has left in use.
static ts_status run_bench(ts_arena *arena, const char *group, const ts_counted_case *request,
                           ts_process_result *run, ts_error *error) {
  const char *path;
  TS_TRY(ts_executable_path(arena, &path, error));
  // likwid joins its arguments and splits them again at spaces, so the program is named from its
  // own folder.
  const char *slash = strrchr(path, '/');
  const char *folder = ts_arena_format(arena, "%.*s/", (int)(slash - path), path);
  const char *self = ts_arena_format(arena, ".%s", slash);
  if (!folder || !self)
    return TS_OUT_OF_MEMORY(error);
  char cpus[32], level[16], cells[16], threads[16];
  snprintf(cpus, sizeof cpus, request->threads > 1 ? "N:0-%d" : "N:%d", request->threads - 1);
  snprintf(level, sizeof level, "%d", request->level);
  snprintf(cells, sizeof cells, "%d", request->cells);
  snprintf(threads, sizeof threads, "%d", request->threads);
  const char *const argv[] = {program,
                              "-C",
                              cpus,
                              "-g",
                              group,
                              "-O",
                              "-m",
                              self,
                              "bench",
                              "--kernel",
                              request->kernel,
                              "--level",
                              level,
                              "--cells",
                              cells,
                              "--threads",
                              threads,
                              "--isa",
                              request->isa,
                              "--repeats",
                              "1",
                              "--json",
                              NULL};
  // With fewer OpenMP threads than CPUs, likwid would shorten its list. The pinning is ours.
  const char *const unset[] = {"OMP_NUM_THREADS", "OMP_PROC_BIND", "OMP_PLACES",
                               "GOMP_CPU_AFFINITY", NULL};
  const ts_process process = {
      .argv = argv, .folder = folder, .environment = unset, .timeout_seconds = COUNTING_SECONDS};
  return ts_process_run(arena, &process, run, error);
}

// Fails unless the group gives a sound count. The message has whatever likwid said.
static ts_status count_group(ts_counters *counters, int g, const ts_counted_case *request,
                             ts_traffic_parts *parts, bool *refused, ts_error *error) {
  ts_process_result run;
  TS_TRY(run_bench(&counters->arena, groups[g].name, request, &run, error));
  const char *complaint = run.timed_out ? "it did not end" : complaint_of(&run);
  ts_error unread = {"it gave no cause"};
  *refused = run.exit_code || ts_counters_parse(counters, program, run.output, &unread) != TS_OK;
  if (*refused)
    return TS_FAIL(error, TS_FAILED, "%s failed: %.250s", program,
                   complaint ? complaint : unread.message);
  const ts_counter_region *region = counters->first;
  while (region && !(region->run.updates > 0 && !strcmp(region->name, request->kernel)))
    region = region->next;
  if (region && ts_traffic_parts_add(parts, region, groups[g].link))
    return TS_OK;
  ts_traffic nothing = region ? ts_region_traffic(region, groups[g].link) : TS_NOT_COUNTED;
  if (!*nothing.note)
    ts_traffic_note(&nothing, "it has no events that twoscale knows for this kernel");
  if (complaint)
    ts_traffic_note(&nothing, "likwid says: %.200s", complaint);
  return TS_FAIL(error, TS_FAILED, "%s", nothing.note);
}

static bool any_has_counted(const ts_perfctr *perfctr) {
  for (int g = 0; g < TS_KNOWN_GROUPS; g++)
    if (perfctr->has_counted[g])
      return true;
  return false;
}

// Returns whether it counted; if not, `cause` says why.
static bool try_group(ts_perfctr *perfctr, int g, const ts_counted_case *request,
                      ts_traffic_parts *parts, ts_error *cause) {
  if (*perfctr->failures[g]) {
    snprintf(cause->message, sizeof cause->message, "%s", perfctr->failures[g]);
    return false;
  }
  ts_counters counters = {0};
  bool refused = false;
  const double start = ts_seconds();
  const bool counted = count_group(&counters, g, request, parts, &refused, cause) == TS_OK;
  ts_counters_release(&counters);
  perfctr->has_counted[g] |= counted;
  // Without the rights to any counter, likwid can take ten seconds for each refusal.
  const bool hopeless =
      refused && !any_has_counted(perfctr) && ts_seconds() - start > SLOW_REFUSAL_SECONDS;
  for (int other = 0; other < TS_KNOWN_GROUPS; other++)
    if (hopeless || (other == g && !perfctr->has_counted[g]))
      snprintf(perfctr->failures[other], TS_NOTE_SIZE, "%.*s", TS_NOTE_SIZE - 1, cause->message);
  return counted;
}

static ts_traffic count_link(ts_perfctr *perfctr, const ts_counted_case *request,
                             ts_counted_link link) {
  ts_traffic_parts parts = ts_traffic_parts_start();
  ts_traffic failure = TS_NOT_COUNTED;
  bool any_counted = false;
  for (int g = 0; g < TS_KNOWN_GROUPS; g++) {
    if (groups[g].link != link || !perfctr->listed[g])
      continue;
    ts_error cause;
    if (try_group(perfctr, g, request, &parts, &cause))
      any_counted = true;
    else if (!strstr(failure.note, cause.message))
      ts_traffic_note(&failure, "group %s: %s", groups[g].name, cause.message);
    const ts_traffic joined = ts_traffic_parts_join(&parts);
    if (!isnan(joined.total))
      return joined;
  }
  if (any_counted)
    ts_traffic_note(&failure, "%s", ts_traffic_parts_join(&parts).note);
  if (!*failure.note)
    ts_traffic_note(&failure, "this version of likwid has no group for it on this CPU");
  return failure;
}

void ts_perfctr_count(ts_perfctr *perfctr, const ts_counted_case *request,
                      ts_traffic traffic[TS_COUNTED_LINKS]) {
  for (ts_counted_link link = 0; link < TS_COUNTED_LINKS; link++)
    traffic[link] = count_link(perfctr, request, link);
}
