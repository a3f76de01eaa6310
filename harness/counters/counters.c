// The layouts are those that likwid.lua and likwid-mpirun print. A title names region and group, a
// header says which table follows, and any line that fits neither is the program's own output.
#include "harness/counters/counters.h"

#include "harness/counters/reader.h"

#include <ctype.h>
#include <math.h>

enum { MAX_FILE_MIB = 256 };

static ts_status no_counts(reader *r) {
  return FAIL(r, "the table is cut off: no counts follow its title in line %ld", r->title_line);
}

static ts_status set_title(reader *r, const char *region, const char *group) {
  TS_TRY(ts_reader_end_table(r));
  if (r->title_line)
    return no_counts(r);
  r->title_line = r->lines.number;
  r->table.promised_rows = 0;
  if (region)
    TS_TRY(ts_reader_keep(r, region, &r->coming.name));
  return ts_reader_keep(r, group, &r->coming.group);
}

// What follows "Group 1", or NULL.
static char *after_group_number(char *text) {
  if (!text || !ts_starts_with(text, "Group ") || !isdigit((unsigned char)text[6]))
    return NULL;
  return text + 6 + strspn(text + 6, "0123456789");
}

// TABLE,[Region NAME,]Group 1 Raw[ STAT],GROUP,ROWS
static ts_status read_csv_title(reader *r, ts_fields *fields) {
  char region[256] = "", *field;
  while ((field = ts_fields_next(fields)) && !after_group_number(field))
    snprintf(region + strlen(region), sizeof region - strlen(region), "%s%s", *region ? "," : "",
             field);
  char *kind = field ? ts_trim(after_group_number(field)) : NULL;
  if (!kind && ts_starts_with(region, "Region "))
    return FAIL(r, "the title is cut off or damaged: it lacks a field like 'Group 1 Raw'");
  if (!kind || !ts_starts_with(kind, "Raw"))
    return kind ? ts_reader_end_table(r) : TS_OK;
  const char *name = ts_starts_with(region, "Region ") ? ts_trim(region + 7) : region;
  const char *group = ts_fields_next(fields), *rows = ts_fields_next(fields);
  // likwid-mpirun calls a custom group by its list of events, commas and all.
  for (; (field = ts_fields_next(fields)); group = "Custom")
    rows = field;
  double promised;
  if (!rows || !ts_text_to_real(rows, &promised) || promised < 0 || promised > INT_MAX)
    return FAIL(r, "the title should end with the group and the number of rows");
  if (cut_ending(kind, "STAT") && r->current && equals(r->current->name, name) &&
      equals(r->current->group, group))
    return ts_reader_end_table(r);
  TS_TRY(set_title(r, name, group));
  r->table.promised_rows = (int64_t)promised;
  return TS_OK;
}

// "Region NAME, Group 1: GROUP" or "Group 1: GROUP"; from likwid-mpirun "Region: NAME", "Group: 1".
// A program may print such a line too, so it counts only before a table.
static ts_status read_drawn_title(reader *r, char *line, bool *found) {
  const char *next = r->lines.rest ? r->lines.rest + strspn(r->lines.rest, " \t\n") : "";
  const bool before_table = !*next || *next == '+' || *next == '|';
  char *comma = ts_starts_with(line, "Region ") ? strcasestr(line, ", Group ") : NULL;
  char *group = after_group_number(comma ? comma + 2 : line);
  *found = true;
  if (ts_starts_with(line, "Region:") && ts_starts_with(next, "Group:"))
    return ts_reader_keep(r, ts_trim(line + 7), &r->coming.name);
  if (before_table && ts_starts_with(line, "Group:"))
    return set_title(r, NULL, ts_trim(line + 6));
  if (before_table && group && *group == ':') {
    if (comma)
      *comma = '\0';
    return set_title(r, comma ? ts_trim(line + 7) : "", ts_trim(group + 1));
  }
  *found = false;
  return TS_OK;
}

static ts_status read_line(reader *r, char *line) {
  if (ts_starts_with(line, "+-")) {
    if (!r->table.drawn || !r->table.rows)
      return TS_OK;
    r->table.drawn = false;
    return ts_reader_end_table(r);
  }
  bool is_title;
  TS_TRY(read_drawn_title(r, line, &is_title));
  if (is_title)
    return TS_OK;
  if (!r->complaint && ts_counters_is_complaint(line))
    TS_TRY(ts_reader_keep(r, line, &r->complaint));
  ts_fields fields = ts_fields_of(line);
  char *first = ts_fields_next(&fields);
  if (!first)
    return TS_OK;
  if (equals(first, "CPU name:") || equals(first, "CPU type:"))
    return ts_reader_keep(r, ts_fields_next(&fields),
                          equals(first, "CPU name:") ? &r->coming.cpu : &r->coming.cpu_type);
  if (equals(first, "TABLE"))
    return read_csv_title(r, &fields);
  return ts_reader_row(r, first, &fields);
}

// Takes the JSON that `twoscale bench --json` printed before likwid's tables, if it comes next.
static void read_bench_json(reader *r, const char *end) {
  const char *text = r->lines.rest + strspn(r->lines.rest, " \t");
  if (*text != '{' ||
      !memmem(text, (size_t)(end - text < 64 ? end - text : 64), "\"twoscale-bench\"", 16))
    return;
  json_error_t where;
  json_t *bench = json_loadb(text, (size_t)(end - text), JSON_DISABLE_EOF_CHECK, &where);
  json_decref(r->bench);
  r->bench = bench;
  r->saw_bench = true;
  json_t *results = json_object_get(bench, "results");
  json_array_append_new(results, json_pack("{ss sO? sO?}", "kernel", "stream", "level",
                                           json_object_get(json_array_get(results, 0), "level"),
                                           "updates", json_object_get(bench, "stream_updates")));
  for (const char *newline;
       (newline = strchr(r->lines.rest, '\n')) && newline < text + where.position - 1;)
    ts_lines_next(&r->lines);
}

// likwid has other forms of output, which hold no tables. Returns what the text is, or NULL.
static const char *other_form(const char *text) {
  if (strcasestr(text, "# GID") || strcasestr(text, "# HWThreads"))
    return "a timeline of likwid (-t), which has no regions; count with -m in place of -t";
  if (strchr(text, '{') && (strstr(text, "\"Info\"") || strstr(text, "\"CPU name") ||
                            strstr(text, "\"Raw\"") || strstr(text, "\"Group 1")))
    return "likwid's JSON, which twoscale does not read; count with -O or -o FILE.csv";
  if (strcasestr(text, "<perfctr"))
    return "likwid's XML, which twoscale does not read; count with -O or -o FILE.csv";
  return NULL;
}

static ts_status read_lines(reader *r, const char *end) {
  const char *form = other_form(r->lines.rest);
  while (r->lines.rest && *r->lines.rest) {
    read_bench_json(r, end);
    char *line = ts_lines_next(&r->lines);
    if (line)
      TS_TRY(read_line(r, line));
  }
  TS_TRY(ts_reader_end_table(r));
  if (r->title_line)
    return no_counts(r);
  if (r->regions)
    return TS_OK;
  r->lines.number += !r->lines.number;
  if (form && !r->complaint)
    return TS_FAIL(r->error, TS_BAD_INPUT, "%s: this is %s", r->file, form);
  if (r->saw_bench && !r->complaint)
    return FAIL(r, "no tables of counts follow the JSON of `twoscale bench`; after likwid's -o, "
                   "join the two files with cat");
  return FAIL(r, "no tables of counts: the run failed, or this is not the output of likwid%s%s",
              r->complaint ? "; it says: " : "", r->complaint ? r->complaint : "");
}

bool ts_counters_is_complaint(const char *line) {
  static const char *const signs[] = {"error",     "cannot",     "unsupported", "failed", "failure",
                                      "not exist", "no regions", "locked",      "denied", "in use"};
  for (int s = 0; s < TS_COUNT(signs); s++)
    if (strcasestr(line, signs[s]))
      return true;
  return false;
}

ts_status ts_counters_parse(ts_counters *counters, const char *name, ts_bytes text,
                            ts_error *error) {
  ts_arena arena = {0};
  ts_status status = ts_text_decode(&arena, name, &text, error);
  reader r = {.counters = counters,
              .file = name,
              .lines = {.rest = text.data},
              .error = error,
              .coming = {.name = "",
                         .group = "",
                         .seconds = NAN,
                         .calls = NAN,
                         .run = {.updates = NAN},
                         .memory_metric = NAN}};
  if (status == TS_OK)
    status = read_lines(&r, text.data + text.size);
  json_decref(r.bench);
  ts_arena_release(&arena);
  return status;
}

ts_status ts_counters_read(ts_counters *counters, const char *path, ts_error *error) {
  ts_arena arena = {0};
  ts_bytes text;
  ts_status status = ts_file_read(&arena, path, MAX_FILE_MIB * TS_MIB, &text, error);
  if (status == TS_OK)
    status = ts_counters_parse(counters, path, text, error);
  ts_arena_release(&arena);
  return status;
}

void ts_counters_release(ts_counters *counters) {
  ts_arena_release(&counters->arena);
  *counters = (ts_counters){0};
}
