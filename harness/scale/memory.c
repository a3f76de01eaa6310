#include "harness/scale/memory.h"

#include "base/system.h"
#include "full_solver/memory_estimate.h"
#include "harness/solve/request.h"

#include <math.h>

static ts_status rank_bytes(const ts_job *job, double cells, int sharers, double *bytes,
                            ts_error *error) {
  char text[sizeof job->solve_options], *words[sizeof text] = {"solve"}, *rest;
  int count = 1;
  memcpy(text, job->solve_options, sizeof text);
  for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
    words[count++] = word;
  ts_solve_request request;
  TS_TRY(ts_solve_request_parse(count, words, &request, error));
  request.settings.mesh_sharers = sharers;
  *bytes = ts_estimate_bytes(&request.settings, ts_shell_cells(job->shell), cells);
  return TS_OK;
}

ts_status ts_check_node_memory(const ts_job *job, int ranks_per_node, double node_bytes,
                               double *bytes, ts_error *error) {
  const int ranks = job->ranks < ranks_per_node ? job->ranks : ranks_per_node;
  TS_TRY(rank_bytes(job, ts_most_cells(job->shell, job->ranks), ranks, bytes, error));
  *bytes *= ranks;
  const double limit = node_bytes > 0 ? node_bytes : TS_SUPERMUC_NODE_BYTES;
  if (*bytes <= limit)
    return TS_OK;
  return TS_FAIL(error, TS_TOO_LARGE,
                 "%.0f cells need about %.3g GiB of memory on a node, which %s %.3g GiB; take more "
                 "ranks, fewer --ranks-per-node, or another --node-memory",
                 ts_shell_cells(job->shell), *bytes / TS_GIB,
                 node_bytes > 0 ? "has" : "is assumed to have the paper's", limit / TS_GIB);
}
