#include "harness/support/results/plot.h"

#include "base/text.h"
#include "harness/support/process.h"
#include "harness/support/resources.h"
#include "harness/support/results/csv.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TIMEOUT_SECONDS = 300 };

// Octal escapes are resolved after gnuplot has looked for backquotes, macros and comments, and
// they work in commands and in data alike.
static void print_string(FILE *script, const char *text, bool is_path) {
  putc('"', script);
  for (; *text; text++) {
    const unsigned char byte = (unsigned char)*text;
    if (isalnum(byte) || byte == '_')
      putc(byte, script);
    else // XML has no way to hold a control character
      fprintf(script, "\\%04o", byte < ' ' && byte != '\n' && !is_path ? ' ' : byte);
    // The SVG terminal would pass this on as a character reference; a word joiner is invisible.
    if (byte == '&' && text[1] == '#' && !is_path)
      fputs("\u2060", script);
  }
  putc('"', script);
}

static void print_value(FILE *script, const json_t *value) {
  if (json_is_string(value))
    print_string(script, json_string_value(value), false);
  else if (json_is_real(value)) // with a point, or gnuplot would divide it as an integer
    fprintf(script, "%.16e", json_real_value(value));
  else if (json_is_integer(value))
    ts_print_number(script, value);
  else if (json_is_boolean(value))
    fputs(json_is_true(value) ? "1" : "0", script);
  else
    fputs("NaN", script);
}

static void print_table(FILE *script, const char *name, const json_t *rows) {
  json_t *columns = ts_table_columns(rows), *unused;
  const char *key;
  fprintf(script, "%s = '$%s'\n$%s << END\n", name, name, name);
  json_object_foreach(columns, key, unused) {
    print_string(script, key, false);
    putc(' ', script);
  }
  for (size_t r = 0; r < json_array_size(rows); r++) {
    putc('\n', script);
    json_object_foreach(columns, key, unused) {
      print_value(script, json_object_get(json_array_get(rows, r), key));
      putc(' ', script);
    }
  }
  fputs("\nEND\n", script);
  json_decref(columns);
}

static void print_variable(FILE *script, const char *name, const json_t *value) {
  if (!json_is_array(value)) {
    fprintf(script, "%s = ", name);
    print_value(script, value);
    putc('\n', script);
    return;
  }
  const size_t count = json_array_size(value);
  fprintf(script, "%s_count = %zu\n", name, count);
  if (!count || json_is_object(json_array_get(value, 0))) {
    print_table(script, name, value);
    return;
  }
  fprintf(script, "array %s[%zu]\n", name, count);
  for (size_t e = 0; e < count; e++) {
    fprintf(script, "%s[%zu] = ", name, e + 1);
    print_value(script, json_array_get(value, e));
    putc('\n', script);
  }
}

static void print_script(FILE *script, const ts_plot *plot, const char *folder, bool pdf) {
  const int width = plot->width ? plot->width : TS_PLOT_WIDTH;
  const int height = plot->height ? plot->height : TS_PLOT_HEIGHT;
  fputs("set encoding utf8\n", script);
  if (pdf)
    fprintf(script, "set terminal pdfcairo noenhanced size %gin,%gin font 'sans,12'\n",
            width / 120.0, height / 120.0);
  else
    fprintf(script,
            "set terminal svg noenhanced size %d,%d dynamic font 'sans-serif,13' "
            "background 'white'\n",
            width, height);
  const char *key;
  json_t *value;
  json_object_foreach((json_t *)plot->variables, key, value) {
    print_variable(script, key, value);
  }
  fputs("cd ", script);
  print_string(script, folder, true);
  fprintf(script, "\nload 'common.gp'\nload '%s.gp'\nunset output\n", plot->name);
}

bool ts_plot_available(void) {
  ts_arena arena = {0};
  const bool found = ts_find_program(&arena, "gnuplot");
  ts_arena_release(&arena);
  return found;
}

static ts_status render(ts_arena *arena, const ts_plot *plot, bool pdf, ts_bytes *image,
                        ts_error *error) {
  if (!ts_plot_available())
    return TS_FAIL(error, TS_FAILED,
                   "figures need gnuplot, which is not on the PATH; `make deps` installs it");
  const char *folder;
  TS_TRY(ts_resource_path(arena, "plots", &folder, error));
  ts_bytes text = {0};
  FILE *script = open_memstream(&text.data, &text.size);
  if (script)
    print_script(script, plot, folder, pdf);
  // -d leaves out the user's ~/.gnuplot. Unless it is named, the input is read byte by byte.
  const char *const argv[] = {"gnuplot", "-d", "/dev/stdin", NULL};
  ts_process gnuplot = {.argv = argv, .timeout_seconds = TIMEOUT_SECONDS};
  ts_process_result result;
  ts_status status = script && !fclose(script) ? TS_OK : TS_OUT_OF_MEMORY(error);
  gnuplot.input = text.data;
  if (status == TS_OK)
    status = ts_process_check(arena, &gnuplot, &result, error);
  free(text.data);
  if (status == TS_OK && !strstr(result.output.data, pdf ? "%PDF" : "</svg>"))
    status = TS_FAIL(error, TS_FAILED, "gnuplot drew nothing: %s", result.errors.data);
  if (status == TS_OK)
    *image = result.output;
  else
    ts_error_prefix(error, "figure %s: ", plot->name);
  return status;
}

// The length of the start of an attribute that defines an id or refers to one, or 0.
static size_t id_attribute(const char *svg) {
  static const char *const starts[] = {" id=\"", " id='", "href=\"#", "href='#", "url(#"};
  for (int s = 0; s < TS_COUNT(starts); s++)
    if (ts_starts_with(svg, starts[s]))
      return strlen(starts[s]);
  return 0;
}

// Puts "ID-" before each id, with a dash for whatever in ID is no letter or digit.
static void print_with_ids(FILE *out, const char *svg, const char *id) {
  for (bool in_tag = false; *svg;) {
    // These would show as tooltips, with gnuplot's internal names or a mangled legend.
    const char *title_end = ts_starts_with(svg, "<title>") ? strstr(svg, "</title>") : NULL;
    if (title_end) {
      svg = title_end + strlen("</title>");
      continue;
    }
    in_tag = *svg == '<' || (in_tag && *svg != '>');
    const size_t attribute = in_tag ? id_attribute(svg) : 0;
    if (!attribute) {
      putc(*svg++, out);
      continue;
    }
    fwrite(svg, 1, attribute, out);
    svg += attribute;
    for (const char *c = id; *c; c++)
      putc(isalnum((unsigned char)*c) ? *c : '-', out);
    putc('-', out);
  }
}

ts_status ts_plot_svg(ts_arena *arena, const ts_plot *plot, const char **svg, ts_error *error) {
  ts_bytes image;
  TS_TRY(render(arena, plot, false, &image, error));
  const char *element = strstr(image.data, "<svg"), *id = plot->id ? plot->id : plot->name;
  if (!element)
    return TS_FAIL(error, TS_FAILED, "figure %s: gnuplot wrote no SVG", plot->name);
  ts_bytes copy = {0};
  FILE *out = open_memstream(&copy.data, &copy.size);
  if (out)
    print_with_ids(out, element, id);
  *svg = out && !fclose(out) ? ts_arena_format(arena, "%s", copy.data) : NULL;
  free(copy.data);
  return *svg ? TS_OK : TS_OUT_OF_MEMORY(error);
}

ts_status ts_plot_write(const ts_plot *plot, const char *path, ts_error *error) {
  const char *suffix = strrchr(path, '.');
  ts_arena arena = {0};
  ts_bytes image;
  const char *svg;
  const bool pdf = suffix && !strcasecmp(suffix, ".pdf");
  ts_status status =
      pdf ? render(&arena, plot, true, &image, error) : ts_plot_svg(&arena, plot, &svg, error);
  if (status == TS_OK)
    status = ts_file_write(path, pdf ? image.data : svg, pdf ? image.size : strlen(svg), error);
  ts_arena_release(&arena);
  return status;
}
