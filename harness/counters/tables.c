#include "harness/counters/reader.h"

#include <ctype.h>
#include <math.h>

enum { MAX_EVENTS = 1024, MAX_ROWS = 4096, MAX_REGIONS = 100000, STAT_COLUMNS = 4 };

ts_status ts_reader_keep(reader *r, const char *text, const char **copy) {
  *copy = ts_arena_format(&r->counters->arena, "%.200s", text ? text : "");
  return *copy ? TS_OK : TS_FAIL(r->error, TS_FAILED, "out of memory");
}

// Such as 62,500 or 62.500, where the mark may as well group the thousands.
static bool may_be_grouped(const char *field) {
  const size_t digits = strspn(field, "0123456789");
  return digits >= 1 && digits <= 3 && *field != '0' && field[digits] &&
         strchr(",.", field[digits]) && strlen(field) == digits + 4 &&
         strspn(field + digits + 1, "0123456789") == 3;
}

// likwid prints a dash or nan for a counter that the machine lacks. A spreadsheet may have put a
// decimal comma in place of the point. `whole` says that the value is a number of events.
static ts_status read_value(reader *r, const char *name, const char *field, bool whole,
                            double *value) {
  *value = NAN;
  if (equals(field, "-") || equals(field, "nan") || equals(field, "-nan") || equals(field, "nil") ||
      (r->table.kind == STAT && equals(field, "inf")))
    return TS_OK;
  char number[64];
  const bool fits = snprintf(number, sizeof number, "%s", field) < (int)sizeof number;
  char *comma = strchr(number, ',');
  if (may_be_grouped(field) && (whole || (comma && r->table.separator != ';')))
    return FAIL(r,
                "%.80s has the value '%s', which may be in thousands or have decimals; save the "
                "numbers without grouping their digits",
                name, field);
  if (comma)
    *comma = '.';
  if (!fits || !ts_text_to_real(number, value) || *value < 0 || *value > 1e30)
    return FAIL(r, "%.80s has the value '%.40s', which is not a count%s", name, field,
                comma || strchr(field, '.') != strrchr(field, '.')
                    ? "; save the numbers without grouping their digits"
                    : "");
  return TS_OK;
}

typedef struct {
  double first, before_last, last, sum,
      most; // NaN is left out of the sum, unless all values are NaN
} row_values;

double ts_add_counts(double a, double b) {
  return isnan(a) ? b : isnan(b) ? a : a + b;
}

static ts_status read_values(reader *r, const char *name, ts_fields *fields, bool whole,
                             row_values *row) {
  *row = (row_values){NAN, NAN, NAN, NAN, NAN};
  int count = 0;
  for (const char *field; (field = ts_fields_next(fields)); count++) {
    row->before_last = row->last;
    TS_TRY(read_value(r, name, field, whole && (r->table.kind != STAT || !count), &row->last));
    row->first = count ? row->first : row->last;
    row->sum = ts_add_counts(row->sum, row->last);
    row->most = fmax(row->most, row->last);
  }
  if (count != r->table.columns)
    return FAIL(r, "%.80s has %d values, but the table has %d columns", name, count,
                r->table.columns);
  return TS_OK;
}

static ts_status add_event(reader *r, const char *name, double count) {
  ts_counter_region *region = r->current;
  for (int e = 0; e < region->event_count; e++)
    if (!strcmp(region->events[e].name, name)) {
      region->events[e].count = ts_add_counts(region->events[e].count, count);
      return TS_OK;
    }
  if (region->event_count == MAX_EVENTS)
    return FAIL(r, "a table has more events than the limit of %d", MAX_EVENTS);
  if (region->event_count == r->event_room) {
    const ts_counter_event *old = region->events;
    r->event_room = 2 * r->event_room + 16;
    TS_NEW(&r->counters->arena, region->events, r->event_room, r->error);
    for (int e = 0; e < region->event_count; e++)
      region->events[e] = old[e];
  }
  ts_counter_event event = {.count = count};
  TS_TRY(ts_reader_keep(r, name, &event.name));
  region->events[region->event_count++] = event;
  return TS_OK;
}

static ts_status add_reading(reader *r, const char *event, const char *counter, double sum,
                             double most) {
  if (r->table.rows > MAX_ROWS)
    return FAIL(r, "a table has more rows than the limit of %d", MAX_ROWS);
  ts_counter_reading *reading;
  TS_NEW(&r->counters->arena, reading, 1, r->error);
  *reading = (ts_counter_reading){.sum = sum, .most = most};
  TS_TRY(ts_reader_keep(r, event, &reading->event));
  TS_TRY(ts_reader_keep(r, counter, &reading->counter));
  *r->next_reading = reading;
  r->next_reading = &reading->next;
  return add_event(r, event, sum);
}

// Such as PMC0, MBOX3C1, UBOXFIX or PMC2:EDGEDETECT.
static bool is_counter(const char *text) {
  return text && isalpha((unsigned char)*text) && !strchr(text, ' ') &&
         (strpbrk(text, "0123456789") || strcasestr(text, "FIX") || equals(text, "TSC") ||
          equals(text, "CTR"));
}

static ts_status read_count_row(reader *r, char *name, const char *counter, ts_fields *fields) {
  row_values row;
  cut_ending(name, " STAT");
  const bool whole =
      !equals(counter, "TSC") && !ts_starts_with(counter, "PWR") && !ts_starts_with(counter, "VTG");
  TS_TRY(read_values(r, name, fields, whole, &row));
  r->table.rows++;
  const bool stat = r->table.kind == STAT; // whose columns are sum, least, most and average
  if (stat && row.last > 0 && row.first / row.last < INT_MAX) // the sum over the average
    r->current->threads = (int)fmax(r->current->threads, round(row.first / row.last));
  if (equals(counter, "TSC"))
    r->current->seconds = stat ? NAN : row.most;
  else if (equals(counter, "CTR"))
    r->current->calls = stat ? NAN : row.most;
  else
    TS_TRY(add_reading(r, name, counter, stat ? row.first : row.sum,
                       stat ? row.before_last : row.most));
  return TS_OK;
}

ts_status ts_reader_end_table(reader *r) {
  if (r->table.kind == RAW || r->table.kind == STAT) {
    if (r->table.drawn)
      return FAIL(r, "the table is cut off: its closing line is missing");
    if (r->table.rows < r->table.promised_rows)
      return FAIL(r, "the table is cut off: it has %lld of its %lld rows", (long long)r->table.rows,
                  (long long)r->table.promised_rows);
    if (!r->current->event_count)
      return FAIL(r, "the table has no events");
    r->table.promised_rows = 0;
  }
  r->table.kind = NO_TABLE;
  return TS_OK;
}

static int integer_at(const json_t *object, const char *key) {
  const double value = json_number_value(json_object_get(object, key));
  return value >= 0 && value <= INT_MAX ? (int)value : 0;
}

static json_t *bench_result_of(const json_t *bench, const char *kernel) {
  const json_t *results = json_object_get(bench, "results");
  for (size_t k = 0; k < json_array_size(results); k++)
    if (equals(json_string_value(json_object_get(json_array_get(results, k), "kernel")), kernel))
      return json_array_get(results, k);
  return NULL;
}

// Each result serves once. A later table of its name is of another run, with other updates.
static ts_status take_bench_result(reader *r, ts_counter_region *region) {
  json_t *result = bench_result_of(r->bench, region->name);
  const double updates = json_number_value(json_object_get(result, "updates"));
  if (updates < 1)
    return TS_OK;
  const json_t *options = json_object_get(r->bench, "options");
  region->run = (ts_counted_run){.updates = updates,
                                 .level = integer_at(result, "level"),
                                 .degree = integer_at(options, "degree"),
                                 .cells = integer_at(options, "cells"),
                                 .residual = json_is_true(json_object_get(options, "residual")),
                                 .disturbed = json_is_true(json_object_get(r->bench, "disturbed"))};
  json_object_del(result, "updates");
  return ts_reader_keep(
      r, json_string_value(json_object_get(json_object_get(r->bench, "provenance"), "isa")),
      &region->run.isa);
}

static ts_status begin_region(reader *r) {
  if (++r->regions > MAX_REGIONS)
    return FAIL(r, "more tables than the limit of %d", MAX_REGIONS);
  ts_counters *counters = r->counters;
  TS_NEW(&counters->arena, r->current, 1, r->error);
  *r->current = r->coming;
  *(counters->last ? &counters->last->next : &counters->first) = r->current;
  counters->last = r->current;
  r->event_room = 0;
  r->title_line = 0;
  r->coming.name = r->coming.group = "";
  r->coming.seconds = r->coming.calls = NAN;
  r->next_reading = &r->current->readings;
  return take_bench_result(r, r->current);
}

static ts_status begin_table(reader *r, table_kind kind, ts_fields *fields) {
  TS_TRY(ts_reader_end_table(r));
  const char *first = ts_fields_next(fields);
  if (!first)
    return FAIL(r, "the table's header names no threads");
  r->table.columns = 1;
  while (ts_fields_next(fields))
    r->table.columns++;
  r->table.rows = 0;
  r->table.separator = fields->separator;
  r->table.drawn = fields->separator == '|';
  // A STAT table only repeats the one before it, and is read where that has been left out.
  const bool stat = equals(first, "Sum");
  if (stat && (kind != RAW || (r->current && !r->title_line)))
    return TS_OK;
  if (stat && r->table.columns != STAT_COLUMNS)
    return FAIL(r, "a STAT table needs the columns Sum, Min, Max and Avg");
  r->table.kind = stat ? STAT : kind;
  if (kind == RAW) {
    if (!r->title_line && !isnan(r->coming.calls))
      return FAIL(r, "these are the counts of a region, but the title that names it is missing");
    TS_TRY(begin_region(r));
    r->current->threads = stat ? 0 : r->table.columns;
  }
  return TS_OK;
}

// Metrics are rounded, so they only supply what the counts lack. One that is odd is ignored.
static bool read_metric(reader *r, const char *name, ts_fields *fields) {
  const bool volume = equals(name, "Memory data volume [GBytes]");
  row_values row;
  if (!volume && !equals(name, "Runtime (RDTSC) [s]"))
    return false;
  if (read_values(r, name, fields, false, &row) != TS_OK)
    return true;
  if (volume)
    r->current->memory_metric = 1e9 * row.sum;
  else if (isnan(r->current->seconds))
    r->current->seconds = row.most;
  return true;
}

ts_status ts_reader_row(reader *r, char *first, ts_fields *fields) {
  if (equals(first, "Region Info"))
    return begin_table(r, INFO, fields);
  if (equals(first, "Metric") && fields->rest)
    return begin_table(r, METRIC, fields);
  row_values row;
  if (r->table.kind == INFO && (ts_starts_with(first, "RDTSC") || equals(first, "call count"))) {
    TS_TRY(read_values(r, first, fields, equals(first, "call count"), &row));
    *(equals(first, "call count") ? &r->coming.calls : &r->coming.seconds) = row.most;
    return TS_OK;
  }
  if (r->table.kind == METRIC && r->current && read_metric(r, first, fields))
    return TS_OK;
  const char *second = ts_fields_next(fields);
  if (equals(first, "Event") && equals(second, "Counter"))
    return begin_table(r, RAW, fields);
  if (r->table.kind != RAW && r->table.kind != STAT)
    return TS_OK;
  const bool drawn = fields->separator == '|';
  if (drawn == r->table.drawn && is_counter(second) && *first)
    return read_count_row(r, first, second, fields);
  if (drawn && r->table.drawn)
    return FAIL(r, "expected an event and its counter, but found '%.80s'", first);
  const bool complete = !r->table.drawn && r->table.rows >= r->table.promised_rows;
  return complete && r->table.rows && *first ? ts_reader_end_table(r) : TS_OK;
}
