#include "harness/report/report.h"

#include "base/text.h"
#include "harness/report/claims.h"
#include "harness/report/folder.h"
#include "harness/scale/view.h"
#include "harness/support/page/html.h"
#include "harness/support/progress.h"
#include "harness/support/provenance.h"
#include "harness/support/resources.h"

#include <stdlib.h>

static json_t *provenance_of(const ts_result_file *file) {
  return file->view ? json_object_get(file->result, "provenance") : NULL;
}

// The number, from 1, of the file's machine and build among the distinct ones; 0 if it has none.
static size_t machine_number(json_t *machines, const ts_result_file *file) {
  if (!provenance_of(file))
    return 0;
  size_t m = 0;
  while (m < json_array_size(machines) &&
         !json_equal(json_array_get(machines, m), provenance_of(file)))
    m++;
  if (m == json_array_size(machines))
    json_array_append(machines, provenance_of(file));
  return m + 1;
}

static void show_machines(ts_page *page, const json_t *machines) {
  static const char *const keys[] = {"cpu", "isa", "version", "compiler", "flags"};
  ts_page_heading(page, 2, "Machine and build");
  if (json_array_size(machines) > 1)
    ts_page_text(page,
                 "These results come from different machines or builds. Each section names its "
                 "own, and none combines two.");
  ts_page_table(page, "machine|CPU|instruction set|twoscale|compiler|flags");
  for (size_t m = 0; m < json_array_size(machines); m++) {
    ts_page_cell(page, "%zu", m + 1);
    for (int k = 0; k < TS_COUNT(keys); k++)
      ts_page_cell(page, "%s", ts_text_at(json_array_get(machines, m), keys[k]));
  }
  ts_page_table_end(page);
}

static void show_disturbance(ts_page *page, const json_t *result) {
  size_t p, points = 0;
  json_t *point;
  json_array_foreach(json_object_get(result, "points"), p, point) {
    points += ts_is_disturbed(point);
  }
  if (!points && !ts_is_disturbed(result))
    return;
  const ts_phrase what = ts_counted((double)points, "point");
  const char *text = ts_arena_format(
      &page->arena,
      "Disturbed: %s in %s.json shared the cores with other work. No verdict rests on such times.",
      points ? what.text : "the measurement", page->source);
  if (!text)
    return;
  ts_page_text(page, "%s", text);
  ts_page_summary(page, "%s", text);
}

static void show_file(ts_page *page, const ts_result_folder *folder, const ts_result_file *file,
                      size_t machine) {
  const long start = ftell(page->stream);
  page->source = file->name;
  page->disturbed = ts_is_disturbed(file->result);
  file->view(page, file->result);
  page->disturbed = false;
  show_disturbance(page, file->result);
  ts_page_unfinished(page, file->result);
  for (int f = 0; f < folder->count && file->view == ts_view_scale; f++)
    if (folder->files[f].view == ts_view_scale)
      ts_view_scale_pair(page, folder->files[f].result, file->result);
  if (ftell(page->stream) == start)
    return;
  ts_html_element(page->stream, "<p class=\"source\">From ", file->name, "");
  fprintf(page->stream, machine ? ".json, machine %zu.</p>\n" : ".json.</p>\n", machine);
}

static void show_files_left_out(ts_page *page, const ts_result_folder *folder) {
  ts_page_table(page, "file|cause");
  bool any = false;
  for (int f = 0; f < folder->count; f++) {
    const ts_result_file *file = &folder->files[f];
    if (file->view)
      continue;
    any = true;
    ts_page_cell(page, "%s.json", file->name);
    ts_page_cell(page, "%s", file->problem);
    if (file->damaged)
      ts_page_summary(page, "%s.json cannot be read, and is left out.", file->name);
  }
  if (any)
    ts_page_heading(page, 2, "Files left out");
  ts_page_table_end(page);
}

static void show_results(ts_page *page, const ts_result_folder *folder, json_t *machines) {
  const ts_progress progress = ts_progress_start("report");
  for (int f = 0; f < folder->count; f++) {
    if (folder->files[f].view)
      show_file(page, folder, &folder->files[f], machine_number(machines, &folder->files[f]));
    ts_progress_update(&progress, f + 1, folder->count);
  }
  ts_progress_finish(&progress);
  page->source = NULL;
  ts_show_untested_claims(page);
  show_files_left_out(page, folder);
}

static ts_status print_head(ts_page *page, const char *title, ts_error *error) {
  const char *path;
  ts_bytes style;
  TS_TRY(ts_resource_path(&page->arena, "data/report.css", &path, error));
  TS_TRY(ts_text_read(&page->arena, path, TS_MIB, &style, error));
  fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width\">\n",
        page->stream);
  ts_html_element(page->stream, "<title>twoscale: ", title, "</title>\n");
  fprintf(page->stream, "<style>\n%s</style>\n</head>\n<body>\n", style.data);
  ts_page_heading(page, 1, "twoscale: %s", title);
  return TS_OK;
}

static void print_summary(ts_page *page) {
  fputs("<h2>What was found</h2>\n<ul class=\"summary\">\n", page->stream);
  for (size_t s = 0; s < json_array_size(page->summary); s++)
    ts_html_element(page->stream, "<li>", ts_text_at(json_array_get(page->summary, s), "text"),
                    "</li>\n");
  fputs("</ul>\n", page->stream);
  ts_page_text(page, "\"The paper\" is \"A two-scale approach for efficient on-the-fly operator "
                     "assembly in massively parallel high performance multigrid codes\" by Bauer, "
                     "Mohr, Rüde, Weismüller, Wittmann and Wohlmuth, 2016.");
}

// Links to the sections from `first` up to but not including `end`.
static void print_links(ts_page *page, size_t first, size_t end) {
  for (size_t s = first; s < end; s++) {
    const json_t *section = json_array_get(page->sections, s);
    fprintf(page->stream, "<li><a href=\"#section-%zu\"", s + 1);
    ts_html_element(page->stream, ">", ts_text_at(section, "text"), "</a>");
    if (*ts_text_at(section, "source"))
      ts_html_element(page->stream, " <small>", ts_text_at(section, "source"), ".json</small>");
    fputs("</li>\n", page->stream);
  }
}

// What leads the page follows from the results, so the sections go into memory first, those of the
// results before the overview that stands above them.
typedef struct {
  ts_bytes html;
  size_t overview_start, result_sections;
} page_body;

static ts_status compose_body(ts_page *page, const ts_result_folder *folder, page_body *body,
                              ts_error *error) {
  page->stream = open_memstream(&body->html.data, &body->html.size);
  if (!page->stream)
    return TS_OUT_OF_MEMORY(error);
  json_t *machines = json_array();
  show_results(page, folder, machines);
  body->overview_start = (size_t)ftell(page->stream);
  body->result_sections = json_array_size(page->sections);
  show_machines(page, machines);
  ts_show_claims(page);
  json_decref(machines);
  return fclose(page->stream) ? TS_OUT_OF_MEMORY(error) : TS_OK;
}

static void print_body(ts_page *page, const page_body *body) {
  print_summary(page);
  fputs("<nav>\n<h2>Contents</h2>\n<ol>\n", page->stream);
  print_links(page, body->result_sections, json_array_size(page->sections));
  print_links(page, 0, body->result_sections);
  fputs("</ol>\n</nav>\n", page->stream);
  fputs(body->html.data + body->overview_start, page->stream);
  fwrite(body->html.data, 1, body->overview_start, page->stream);
  fputs("</body>\n</html>\n", page->stream);
}

static ts_status print_page(ts_page *page, const ts_result_folder *folder, const char *title,
                            ts_error *error) {
  TS_TRY(print_head(page, title, error));
  FILE *file = page->stream;
  page_body body = {0};
  const ts_status status = compose_body(page, folder, &body, error);
  page->stream = file;
  if (status == TS_OK)
    print_body(page, &body);
  free(body.html.data);
  return status;
}

static void fill_digest(json_t *digest, ts_page *page, const ts_result_folder *folder,
                        const char *target) {
  json_t *files = json_array();
  for (int f = 0; f < folder->count; f++) {
    const ts_result_file *file = &folder->files[f];
    json_array_append_new(files,
                          json_pack("{so sb so}", "source", ts_json_text(file->name), "shown",
                                    file->view != NULL, "problem", ts_json_text(file->problem)));
  }
  json_object_update_new(digest,
                         json_pack("{so sO so so}", "report", ts_json_text(target), "summary",
                                   page->summary, "claims", ts_claims_json(page), "files", files));
}

static ts_status write_page(ts_page *page, const ts_result_folder *folder, const char *path,
                            json_t *digest, ts_error *error) {
  const char *target = ts_arena_format(&page->arena, "%s/report.html", path);
  page->figure_folder = ts_arena_format(&page->arena, "%s/figures", path);
  if (!target || !page->figure_folder)
    return TS_OUT_OF_MEMORY(error);
  ts_output output;
  TS_TRY(ts_output_open(&output, target, error));
  page->stream = output.stream;
  ts_status status = print_page(page, folder, path, error);
  if (status == TS_OK)
    status = ts_output_commit(&output, error);
  ts_output_discard(&output);
  TS_TRY(status);
  if (digest)
    fill_digest(digest, page, folder, target);
  else
    printf("The report is %s\n", target);
  for (int f = 0; f < folder->count; f++)
    if (folder->files[f].damaged)
      return TS_FAIL(error, TS_BAD_INPUT, "the report leaves out %s.json: %s",
                     folder->files[f].name, folder->files[f].problem);
  if (page->status != TS_OK)
    return TS_FAIL(error, page->status, "the report is incomplete: %s", page->error.message);
  return TS_OK;
}

ts_status ts_report_write(const char *path, json_t *digest, ts_error *error) {
  ts_result_folder folder;
  ts_page page = {.sections = json_array(), .summary = json_array(), .findings = json_array()};
  ts_status status = ts_result_folder_read(path, &folder, error);
  if (status == TS_OK)
    status = write_page(&page, &folder, path, digest, error);
  ts_result_folder_release(&folder);
  ts_page_release(&page);
  return status;
}
