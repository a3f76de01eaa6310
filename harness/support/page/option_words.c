#include "harness/support/page/option_words.h"

#include "harness/support/results/values.h"
#include "harness/support/words.h"

#include <stdbool.h>
#include <string.h>

// An option reads as: before, its value, the noun that the value counts, after.
typedef struct {
  const char *key, *before, *noun, *after;
  const char *before_several; // in place of `before`, for a list
  double unit;                // the value is given in this
  bool zero_is_off;
} wording;

// Any other option reads as its key and its value, and a flag as `before` alone.
static const wording wordings[] = {
    {"blend", .before = "blending "},
    {"bytes_per_second", .after = " GB/s between nodes", .unit = 1e9},
    {"cells", .noun = "cell"},
    {"cells_per_rank", .noun = "cell", .after = " a rank"},
    {"clock", .after = " GHz"},
    {"cores", .noun = "core"},
    {"cycles", .noun = "cycle"},
    {"dd", .before = "double discretisation"},
    {"dd_last", .before = "double discretisation in the last ", .noun = "cycle",
     .zero_is_off = true},
    {"divisions", .noun = "division"},
    {"fmg", .before = "full multigrid"},
    {"isa", .before = "instruction set "},
    {"kernels", .before = "kernel ", .before_several = "kernels "},
    {"kind", .after = " scaling"},
    {"latency_seconds", .after = " µs latency", .unit = 1e-6},
    {"layers", .noun = "layer"},
    {"likwid", .before = "likwid group "},
    {"min_seconds", .before = "at least ", .after = " s a repeat"},
    {"mpirun", .before = "started by "},
    {"pinning", .before = "pinned to "},
    {"ranks", .noun = "rank"},
    {"ranks_per_node", .noun = "rank", .after = " a node"},
    {"repeats", .noun = "repeat"},
    {"residual", .before = "residuals in place of sweeps"},
    {"residual_kernel", .after = " residuals"},
    {"samples", .before = "sampled at j = "},
    {"smooth", .after = " sweeps before and after the coarse correction"},
    {"threads", .noun = "thread"},
    {"tol", .before = "tolerance ", .zero_is_off = true},
};

static const char *or_empty(const char *text) {
  return text ? text : "";
}

static wording wording_of(ts_arena *arena, const char *key, const json_t *value) {
  for (int w = 0; w < TS_COUNT(wordings); w++)
    if (!strcmp(wordings[w].key, key))
      return wordings[w];
  char *name = ts_arena_format(arena, json_is_true(value) ? "%s" : "%s ", key);
  for (char *c = name; c && *c; c++)
    if (*c == '_')
      *c = ' ';
  return (wording){key, .before = name};
}

static const char *item_text(ts_arena *arena, const wording *w, const json_t *item) {
  if (json_array_size(item) == 3) // a point
    return or_empty(ts_arena_format(arena, "(%g, %g, %g)", ts_element(item, 0), ts_element(item, 1),
                                    ts_element(item, 2)));
  if (!json_is_number(item))
    return or_empty(json_string_value(item));
  const double number = json_number_value(item) / (w->unit > 0 ? w->unit : 1);
  const ts_phrase phrase = w->noun ? ts_counted(number, w->noun) : ts_grouped(number);
  return or_empty(ts_arena_format(arena, "%s", phrase.text));
}

// A list reads as "a, b and c".
static const char *value_text(ts_arena *arena, const wording *w, const json_t *value) {
  const size_t count = json_array_size(value);
  const char *text = item_text(arena, w, count ? json_array_get(value, 0) : value);
  for (size_t e = 1; e < count; e++)
    text = or_empty(ts_arena_format(arena, "%s%s%s", text, e + 1 < count ? ", " : " and ",
                                    item_text(arena, w, json_array_get(value, e))));
  return text;
}

const char *ts_options_in_words(ts_arena *arena, const json_t *options) {
  const char *text = "", *key;
  json_t *value;
  json_object_foreach((json_t *)options, key, value) {
    const wording w = wording_of(arena, key, value);
    const char *shown = value_text(arena, &w, value);
    const bool is_off = w.zero_is_off && json_number_value(value) == 0;
    if (is_off || (!*shown && !json_is_true(value)))
      continue;
    const bool several = w.before_several && json_array_size(value) > 1;
    text = or_empty(ts_arena_format(arena, "%s%s%s%s%s", text, *text ? "; " : "",
                                    or_empty(several ? w.before_several : w.before), shown,
                                    or_empty(w.after)));
  }
  return text;
}
