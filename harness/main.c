#include "harness/commands.h"
#include "harness/support/host/disturbance.h"
#include "harness/support/host/pinning.h"
#include "harness/support/host/start_affinity.h"
#include "harness/support/provenance.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const struct {
  const char *name, *summary;
  ts_command *run;
} commands[] = {
    {"run", "do the main job, from the kernels to a report", ts_command_run},
    {"bench", "time the smoother kernels in isolation", ts_command_bench},
    {"ecm", "predict a kernel's cycles with the ECM model", ts_command_ecm},
    {"probe", "measure this host and write its machine file", ts_command_probe},
    {"compare", "set predictions beside measurements", ts_command_compare},
    {"validate", "set predictions beside published measurements", ts_command_validate},
    {"counters", "read the output of likwid", ts_command_counters},
    {"solve", "solve a problem with multigrid, under MPI", ts_command_solve},
    {"study", "reproduce a table or figure of the paper", ts_command_study},
    {"scale", "run, simulate or predict a scaling sweep", ts_command_scale},
    {"report", "gather a folder of results in one HTML page", ts_command_report},
};

static void print_usage(FILE *stream) {
  fputs("Usage: twoscale COMMAND [OPTION...]\n\n"
        "Matrix-free multigrid with surrogate stencils on curved domains.\n\n",
        stream);
  for (int c = 0; c < TS_COUNT(commands); c++)
    fprintf(stream, "  %-10s %s\n", commands[c].name, commands[c].summary);
  fputs("\n`twoscale COMMAND --help` lists its options, `twoscale --version` the build's features."
        "\n\nExample:\n  mpirun -np 2 twoscale solve --level 5\n",
        stream);
}

static ts_status run(int argc, char **argv, ts_error *error) {
  if (argc < 2) {
    print_usage(stderr);
    return TS_FAIL(error, TS_BAD_INPUT, "no command given");
  }
  if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
    print_usage(stdout);
    return TS_OK;
  }
  if (!strcmp(argv[1], "--version")) {
    ts_print_version();
    return TS_OK;
  }
  TS_TRY(ts_disturbance_limit_check(error));
  ts_restore_start_affinity();
  ts_undo_openmp_binding();
  for (int c = 0; c < TS_COUNT(commands); c++)
    if (!strcmp(argv[1], commands[c].name))
      return commands[c].run(argc - 1, argv + 1, error);
  return TS_FAIL(error, TS_BAD_INPUT, "unknown command '%s'; `twoscale --help` lists them",
                 argv[1]);
}

int main(int argc, char **argv) {
  ts_error error = {""};
  ts_status status = run(argc, argv, &error);
  if (status == TS_HELP_SHOWN)
    status = TS_OK;
  if ((fflush(stdout) || ferror(stdout)) && status == TS_OK)
    status = TS_FAIL(&error, TS_FAILED, "cannot write to standard output: %s", strerror(errno));
  if (status == TS_OK)
    return 0;
  if (error.message[0])
    fprintf(stderr, "twoscale: %s\n", error.message);
  return ts_exit_code(status);
}
