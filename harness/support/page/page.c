#include "harness/support/page/page.h"

#include "base/file.h"
#include "harness/support/page/html.h"
#include "harness/support/page/markdown.h"
#include "harness/support/page/option_words.h"
#include "harness/support/provenance.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { MAX_TEXT = 4096, TERMINAL_NOTE = 60 };

#define FORMAT_INTO(text, format)                                                                  \
  char text[MAX_TEXT];                                                                             \
  va_list arguments;                                                                               \
  va_start(arguments, format);                                                                     \
  vsnprintf(text, sizeof(text), format, arguments);                                                \
  va_end(arguments)

static bool is_html(const ts_page *page) {
  return page->figure_folder != NULL;
}

void ts_page_release(ts_page *page) {
  json_decref(page->sections);
  json_decref(page->summary);
  json_decref(page->findings);
  json_decref(page->paper);
  ts_arena_release(&page->arena);
}

void ts_page_note(ts_page *page, ts_status status, const ts_error *error) {
  if (status != TS_OK && page->status == TS_OK) {
    page->status = status;
    page->error = *error;
  }
}

static void collect(const ts_page *page, json_t *list, const char *text) {
  json_array_append_new(
      list, json_pack("{so so}", "text", ts_json_text(text), "source", ts_json_text(page->source)));
}

void ts_page_heading(ts_page *page, int depth, const char *format, ...) {
  FORMAT_INTO(text, format);
  if (!is_html(page)) {
    ts_markdown_paragraph(page->stream, text);
    return;
  }
  fprintf(page->stream, "<h%d", depth);
  if (depth == 2 && page->sections) {
    collect(page, page->sections, text);
    fprintf(page->stream, " id=\"section-%zu\"", json_array_size(page->sections));
  }
  ts_html_element(page->stream, ">", text, "");
  fprintf(page->stream, "</h%d>\n", depth);
}

void ts_page_text(ts_page *page, const char *format, ...) {
  FORMAT_INTO(text, format);
  if (is_html(page))
    ts_html_element(page->stream, "<p>", text, "</p>\n");
  else
    ts_markdown_paragraph(page->stream, text);
}

void ts_page_summary(ts_page *page, const char *format, ...) {
  FORMAT_INTO(text, format);
  if (page->summary && !page->disturbed)
    collect(page, page->summary, text);
}

void ts_page_untimed_summary(ts_page *page, const char *format, ...) {
  FORMAT_INTO(text, format);
  if (page->summary)
    collect(page, page->summary, text);
}

void ts_page_table(ts_page *page, const char *headings, ...) {
  FORMAT_INTO(text, headings);
  page->table = ts_table_start(text);
  page->table_lead = NULL;
}

void ts_page_cell(ts_page *page, const char *format, ...) {
  FORMAT_INTO(text, format);
  ts_table_add(&page->table, text);
}

void ts_page_number(ts_page *page, const char *format, double value) {
  ts_table_add(&page->table, ts_number(format, value).text);
}

void ts_page_mark(ts_page *page) {
  ts_table_mark_last(&page->table);
}

void ts_page_table_lead(ts_page *page, const char *text) {
  page->table_lead = text;
}

void ts_page_table_end(ts_page *page) {
  const ts_table_layout layout = ts_table_lay_out(&page->table);
  if (layout.count) {
    if (page->table_lead)
      ts_page_text(page, "%s", page->table_lead);
    if (is_html(page))
      ts_html_table(page->stream, &page->table, &layout);
    else
      ts_markdown_table(page->stream, &page->table, &layout);
  }
  ts_table_release(&page->table);
}

static ts_status draw(ts_page *page, const ts_plot *plot, const char **svg, ts_error *error) {
  const char *svg_path = ts_arena_format(&page->arena, "%s/%s.svg", page->figure_folder, plot->id);
  const char *pdf_path = ts_arena_format(&page->arena, "%s/%s.pdf", page->figure_folder, plot->id);
  if (!svg_path || !pdf_path)
    return TS_OUT_OF_MEMORY(error);
  TS_TRY(ts_plot_svg(&page->arena, plot, svg, error));
  TS_TRY(ts_make_directories(page->figure_folder, error));
  TS_TRY(ts_file_write(svg_path, *svg, strlen(*svg), error));
  return ts_plot_write(plot, pdf_path, error);
}

void ts_page_figure(ts_page *page, ts_plot plot, const char *caption, ...) {
  if (is_html(page)) {
    FORMAT_INTO(text, caption);
    char id[NAME_MAX - 32];
    snprintf(id, sizeof id, "%.150s-%s", page->source, plot.id ? plot.id : plot.name);
    plot.id = id;
    ts_error error;
    ts_html_figure figure = {.problem = error.message,
                             .caption = text,
                             .width = plot.width ? plot.width : TS_PLOT_WIDTH};
    const ts_status status = draw(page, &plot, &figure.svg, &error);
    ts_page_note(page, status, &error);
    figure.id = status == TS_OK ? id : NULL;
    ts_html_print_figure(page->stream, &figure);
  }
  json_decref((json_t *)plot.variables);
}

// The members before `status` are the point's identity.
static const char *identity_of(ts_arena *arena, json_t *point) {
  json_t *identity = json_object(), *value;
  const char *key;
  json_object_foreach(point, key, value) {
    if (!strcmp(key, "status"))
      break;
    json_object_set(identity, key, value);
  }
  const char *text = ts_options_in_words(arena, identity);
  json_decref(identity);
  return text;
}

void ts_page_unfinished(ts_page *page, const json_t *result) {
  ts_page_table(page, "unfinished point|status|cause");
  size_t p, unfinished = 0;
  json_t *points = json_object_get(result, "points"), *point;
  json_array_foreach(points, p, point) {
    if (ts_text_is(point, "status", "done"))
      continue;
    unfinished++;
    ts_page_cell(page, "%s", identity_of(&page->arena, point));
    ts_page_cell(page, "%s", ts_text_at(point, "status"));
    if (ts_text_is(point, "status", "failed"))
      ts_page_mark(page);
    const char *note = ts_text_at(point, "note");
    if (is_html(page))
      ts_page_cell(page, "%s", note);
    else // the terminal has had it in full
      ts_page_cell(page, "%.*s", (int)fmin(TERMINAL_NOTE, (double)strcspn(note, "\n")), note);
  }
  ts_page_table_end(page);
  if (unfinished && page->source)
    ts_page_summary(page, "Unfinished in %s.json: %zu of %s.", page->source, unfinished,
                    ts_counted((double)json_array_size(points), "point").text);
}

ts_status ts_show(ts_view *view, json_t *result, bool json, ts_error *error) {
  if (json)
    return ts_result_print(json_incref(result), error);
  ts_page page = {.stream = stdout};
  view(&page, result);
  fflush(stdout);
  ts_page_release(&page);
  if (page.status != TS_OK)
    *error = page.error;
  return page.status;
}
