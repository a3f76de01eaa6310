// A result is described once and shown in two ways: as text with Markdown tables on the terminal,
// and as HTML with figures in the report.
#pragma once

#include "base/arena.h"
#include "harness/support/page/table.h"
#include "harness/support/results/plot.h"
#include "harness/support/results/values.h"
#include "harness/support/words.h"

#include <stdio.h>

typedef struct {
  ts_arena arena;
  FILE *stream;
  const char *figure_folder; // where the SVG and PDF files go; NULL for a page of text
  const char *source;        // the file being shown, without .json; it names the figures
  bool disturbed;            // that file says so of itself as a whole
  // Arrays that collect, where they are given, the headings of depth 2, the lines for the top of
  // the report, and what was found of the paper's claims.
  json_t *sections, *summary, *findings;
  json_t *paper; // the files of data/paper that have been read, by name
  ts_table table;
  const char *table_lead;
  ts_status status; // the first failure, after which the page goes on without the failed part
  ts_error error;
} ts_page;

// Shows one result.
typedef void ts_view(ts_page *page, const json_t *result);

#define TS_PAGE_FORMAT(at) __attribute__((format(printf, at, (at) + 1)))

// Releases all that the page holds but its stream.
void ts_page_release(ts_page *page);

// Keeps the status and its cause if this is the page's first failure.
void ts_page_note(ts_page *page, ts_status status, const ts_error *error);

// In HTML, entry N of page->sections, from 1, has the id "section-N".
void ts_page_heading(ts_page *page, int depth, const char *format, ...) TS_PAGE_FORMAT(3);

// A paragraph.
void ts_page_text(ts_page *page, const char *format, ...) TS_PAGE_FORMAT(2);

// A sentence for the top of the report. It says of each figure where that comes from, and is left
// out if the page is disturbed.
void ts_page_summary(ts_page *page, const char *format, ...) TS_PAGE_FORMAT(2);

// One that rests on no time, and so stays.
void ts_page_untimed_summary(ts_page *page, const char *format, ...) TS_PAGE_FORMAT(2);

// The headings are separated by |. Cells then fill the rows from left to right.
void ts_page_table(ts_page *page, const char *headings, ...) TS_PAGE_FORMAT(2);
void ts_page_cell(ts_page *page, const char *format, ...) TS_PAGE_FORMAT(2);

// A cell with the text of ts_number.
void ts_page_number(ts_page *page, const char *format, double value);

// Highlights the cell that was added last.
void ts_page_mark(ts_page *page);

// A paragraph before the open table, which is shown only if the table is. The text must last.
void ts_page_table_lead(ts_page *page, const char *text);

// Shows the table without its empty columns, and not at all if it has no values.
void ts_page_table_end(ts_page *page);

// Takes over plot.variables. plot.id tells figures of one source apart; NULL for plot.name.
void ts_page_figure(ts_page *page, ts_plot plot, const char *caption, ...) TS_PAGE_FORMAT(3);

// Lists the points of a stored result that are not done, and why.
void ts_page_unfinished(ts_page *page, const json_t *result);

// Shows the result as text on standard output, or prints it as JSON.
ts_status ts_show(ts_view *view, json_t *result, bool json, ts_error *error);
