#include "harness/scale/slurm/script.h"

#include "base/text.h"
#include "full_solver/parallel/world.h"
#include "harness/scale/slurm/attempts.h"
#include "harness/support/resources.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

// How srun must talk to the MPI that this program was built with.
#ifdef OPEN_MPI
#define PROCESS_MANAGER "pmix"
#else
#define PROCESS_MANAGER "pmi2"
#endif

// The last line, which the fingerprint of all before it follows.
#define SEAL "# twoscale rewrites this script unless you have edited it. Checksum: "

static bool is_plain_word(const char *text, size_t length) {
  for (size_t c = 0; c < length; c++)
    if (!isalnum((unsigned char)text[c]) && !strchr("/.,:_-+@=", text[c]))
      return false;
  return true;
}

static void print_word(FILE *script, const char *text, size_t length) {
  if (is_plain_word(text, length)) {
    fprintf(script, "%.*s", (int)length, text);
    return;
  }
  putc('\'', script);
  for (size_t c = 0; c < length; c++)
    if (text[c] == '\'')
      fputs("'\\''", script);
    else
      putc(text[c], script);
  putc('\'', script);
}

static void print_words(FILE *script, const char *text, const char *separators) {
  while (*(text += strspn(text, separators))) {
    const size_t length = strcspn(text, separators);
    putc(' ', script);
    print_word(script, text, length);
    text += length;
  }
}

// sbatch reads these lines itself: it knows quotes and backslashes, and expands nothing.
static void print_value(FILE *script, const char *value, size_t length) {
  const char *quote = is_plain_word(value, length) ? "" : "\"";
  fputs(quote, script);
  for (size_t c = 0; c < length; c++)
    fprintf(script, "%s%c", strchr("\"\\", value[c]) ? "\\" : "", value[c]);
  fprintf(script, "%s\n", quote);
}

static void print_directive(FILE *script, const char *name, const char *value) {
  if (!value)
    return;
  fprintf(script, "#SBATCH --%s=", name);
  print_value(script, value, strlen(value));
}

static void print_further_directives(FILE *script, const char *words) {
  while (words && *(words += strspn(words, " "))) {
    const size_t length = strcspn(words, " "), name = strcspn(words, " =");
    const size_t start = name < length ? name + 1 : length;
    fprintf(script, "#SBATCH %.*s", (int)start, words);
    print_value(script, words + start, length - start);
    words += length;
  }
}

static void print_header(FILE *script, const ts_slurm_options *slurm, const ts_slurm_job *job) {
  // Only a login shell is sure to know `module`.
  fprintf(script, "#!/bin/bash%s\n", slurm->modules ? " -l" : "");
  print_directive(script, "job-name", job->handle.name);
  print_directive(script, "chdir", job->folder);
  fprintf(script, "#SBATCH --output=%s.%%j.log\n#SBATCH --ntasks=%d\n", job->name, job->ranks);
  if (job->layout_is_fixed)
    fprintf(script, "#SBATCH --nodes=%d\n#SBATCH --ntasks-per-node=%d\n", job->nodes,
            job->ranks_per_node);
  const char *more = job->settings.of[TS_SETTING_SBATCH];
  if (strcmp(slurm->pinning, "threads") != 0 && !(more && strstr(more, "--hint")))
    fputs("#SBATCH --threads-per-core=1\n", script);
  // A second submission waits for the first, and then finds nothing left to do.
  fputs("#SBATCH --exclusive\n#SBATCH --dependency=singleton\n", script);
  for (int s = 0; s <= TS_SETTING_TIME; s++)
    print_directive(script, ts_job_setting_keys[s], job->settings.of[s]);
  print_further_directives(script, more);
}

static const char *launcher_of(const ts_sweep *sweep) {
  return sweep->mpirun ? sweep->mpirun : sweep->slurm.likwid ? "likwid-mpirun" : "srun";
}

static bool starts_with_srun(const char *command) {
  command += strspn(command, " \t");
  const size_t length = strcspn(command, " \t"), name = strlen("srun");
  return length >= name && !strncmp(command + length - name, "srun", name) &&
         (length == name || command[length - name - 1] == '/');
}

static void print_environment(FILE *script, const ts_sweep *sweep) {
  if (sweep->slurm.modules) {
    fputs("module load", script);
    print_words(script, sweep->slurm.modules, " \t,");
    fputs(" || exit 1\n", script);
  }
  fputs("# For srun, whoever calls it: --export=ALL, --kill-on-bad-exit, and plain output.\n"
        "export SLURM_EXPORT_ENV=ALL SRUN_EXPORT_ENV=ALL SLURM_KILL_BAD_EXIT=1\n"
        "unset SLURM_LABELIO SRUN_OUTPUT SRUN_ERROR SLURM_HINT\n",
        script);
  if (starts_with_srun(launcher_of(sweep))) {
    fputs("export SLURM_CPU_BIND=", script);
    print_word(script, sweep->slurm.pinning, strlen(sweep->slurm.pinning));
    if (sweep->ranks_per_node)
      fputs("\n# srun drops the limit on a node's ranks unless it divides their number.\n"
            "export SLURM_DISTRIBUTION=${SLURM_DISTRIBUTION:-block,NoPack}",
            script);
    fputs("\n# Where the site has set no MPI interface, srun would start unconnected ranks.\n"
          "if scontrol show config | grep -E '^MpiDefault *= *(none|.null.)' >/dev/null; then\n"
          "  srun --mpi=list 2>&1 | grep -w " PROCESS_MANAGER " >/dev/null &&\n"
          "    export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-" PROCESS_MANAGER "}\n"
          "fi\n",
          script);
  } else {
    fputs("# The launcher's daemons start through srun, and their ranks inherit their cores.\n"
          "export SLURM_CPU_BIND=none\n",
          script);
  }
  fputs("export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1\n", script);
}

static void print_run_function(FILE *script, const ts_sweep *sweep, const ts_slurm_job *job) {
  fprintf(script,
          "\n# run VARIANT SECONDS OPTION...\n"
          "run() {\n"
          "  local run=%s-$1 began=$SECONDS code\n"
          "  [ -e \"$run.done\" ] && return\n"
          "  rm -f \"$run.$job.status\"\n"
          "  timeout -k 30 \"$2\"",
          job->runs);
  print_words(script, launcher_of(sweep), " \t");
  fprintf(script, " -n %d", job->ranks);
  if (sweep->slurm.likwid)
    fprintf(script, " -nperdomain N:%d -m -O -g %s", job->ranks_per_node, sweep->slurm.likwid);
  fprintf(script,
          " \"$program\" solve \"${@:3}\" \\\n"
          "    --expect-ranks %d --json </dev/null >\"$run.$job.out\" 2>\"$run.$job.err\"\n"
          "  code=$?\n"
          "  ((code == 137 && $2 > 0 && SECONDS - began > $2)) && code=%d\n"
          "  if grep -qx '}' \"$run.$job.out\"; then : >\"$run.done\"; else failed=1; fi\n"
          "  echo $code >\"$run.$job.new\" && mv \"$run.$job.new\" \"$run.$job.status\"\n"
          "  echo \"twoscale: $1 ended with status $code after $((SECONDS - began)) s\"\n"
          "}\n\n",
          job->ranks, TS_TIMED_OUT);
}

static void print_script(FILE *script, const ts_sweep *sweep, const ts_slurm_job *job,
                         const char *program) {
  print_header(script, &sweep->slurm, job);
  fputs("\nprogram=", script);
  print_word(script, program, strlen(program));
  fputs("\ncd ", script);
  print_word(script, job->folder, strlen(job->folder));
  fprintf(script,
          " || exit 1\n"
          "job=${SLURM_JOB_ID:-0} failed=0\n"
          "grep -qsE \"^$job(;|$)\" %s.job || echo \"$job\" >>%s.job\n",
          job->name, job->name);
  print_environment(script, sweep);
  print_run_function(script, sweep, job);
  for (const ts_planned_run *run = job->planned; run < job->planned + job->run_count; run++)
    if (!run->too_large)
      fprintf(script, "run %s %.0f %s\n", ts_variants[run->variant].name,
              isfinite(run->limit_seconds) ? run->limit_seconds : 0,
              ts_sweep_job(sweep, job->ranks, run->variant).solve_options);
  fputs("exit $failed\n", script);
}

// The text of a script that no longer fits its seal, or NULL.
static const char *edited_text(ts_arena *arena, const char *path) {
  ts_bytes text;
  ts_error unused;
  if (ts_text_read(arena, path, TS_MIB, &text, &unused) != TS_OK)
    return NULL;
  char *seal = strstr(text.data, SEAL);
  if (!seal)
    return NULL;
  const unsigned long checksum = strtoul(seal + strlen(SEAL), NULL, 16);
  *seal = '\0';
  return ts_fingerprint(text.data) == checksum ? NULL : text.data;
}

static void keep_edited(ts_arena *arena, const char *text, ts_slurm_job *job) {
  fprintf(stderr,
          "twoscale: note: %s has been edited, so it is kept as it is, whatever the options say; "
          "delete it for a new one\n",
          job->handle.script);
  for (const ts_planned_run *run = job->planned; run < job->planned + job->run_count; run++) {
    char line[64];
    snprintf(line, sizeof line, "run %s ", ts_variants[run->variant].name);
    if (run->wanted && !(strstr(text, job->runs) && strstr(text, line)))
      job->refusal = ts_arena_format(arena, "the edited %s does not run %s with these options",
                                     job->handle.script, ts_variants[run->variant].name);
  }
}

static ts_status write_sealed(const ts_sweep *sweep, const ts_slurm_job *job, const char *program,
                              ts_error *error) {
  char *text = NULL;
  size_t size;
  FILE *script = open_memstream(&text, &size);
  if (!script)
    return TS_OUT_OF_MEMORY(error);
  print_script(script, sweep, job, program);
  fflush(script);
  fprintf(script, SEAL "%06x\n", ts_fingerprint(text));
  const ts_status status = fclose(script) ? TS_OUT_OF_MEMORY(error)
                                          : ts_file_write(job->handle.script, text, size, error);
  free(text);
  return status;
}

ts_status ts_write_job_script(ts_sweep *sweep, ts_slurm_job *job, ts_error *error) {
  ts_arena *arena = &sweep->store.arena;
  const char *program, *edited = edited_text(arena, job->handle.script);
  if (edited) {
    keep_edited(arena, edited, job);
    return TS_OK;
  }
  TS_TRY(ts_executable_path(arena, &program, error));
  const char *const pasted[] = {program, job->folder, sweep->slurm.likwid};
  for (int p = 0; p < TS_COUNT(pasted) && sweep->slurm.likwid; p++)
    if (!is_plain_word(pasted[p], strlen(pasted[p])))
      return TS_FAIL(error, TS_BAD_INPUT,
                     "likwid-mpirun hands names to a shell unquoted, so --likwid cannot take '%s'",
                     pasted[p]);
  if (ts_has_control(job->folder))
    return TS_FAIL(error, TS_BAD_INPUT, "sbatch cannot take a line break in the folder's name");
  return write_sealed(sweep, job, program, error);
}
