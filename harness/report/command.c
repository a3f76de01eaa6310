#include "harness/commands.h"
#include "harness/report/report.h"
#include "harness/support/options.h"
#include "harness/support/provenance.h"

enum { FORMAT_VERSION = 1 };

// The object is printed whenever the page was written, even an incomplete one.
static ts_status report_as_json(const char *folder, ts_error *error) {
  ts_isa isa;
  TS_TRY(ts_isa_choose(NULL, &isa, error));
  json_t *result = ts_result_create("report", FORMAT_VERSION, isa,
                                    json_pack("{so}", "folder", ts_json_text(folder)));
  if (!result)
    return TS_OUT_OF_MEMORY(error);
  const ts_status status = ts_report_write(folder, result, error);
  if (json_object_get(result, "report"))
    TS_TRY(ts_result_print(result, error));
  else
    json_decref(result);
  return status;
}

ts_status ts_command_report(int argc, char **argv, ts_error *error) {
  const char *folder = NULL;
  bool json = false;
  const ts_option options[] = {
      {"DIR", NULL, "the folder of results", .text = &folder},
      {"--json", NULL, "print what was found as one JSON object", .flag = &json},
  };
  const ts_usage usage = {
      "twoscale report DIR [--json]",
      "Writes DIR/report.html, and each figure as SVG and PDF in DIR/figures. It shows what run,\n"
      "study, scale and compare wrote to DIR, and the JSON of bench, ecm and solve saved there.",
      "twoscale report results", options, TS_COUNT(options)};
  TS_TRY(ts_parse_options(&usage, argc, argv, error));
  return json ? report_as_json(folder, error) : ts_report_write(folder, NULL, error);
}
