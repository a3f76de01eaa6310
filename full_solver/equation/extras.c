#include "full_solver/equation/extras.h"

ts_status ts_add_term(twoscale_extras *extras, twoscale_term kind, const char *group,
                      ts_field field, ts_error *error) {
  if ((unsigned)kind >= TS_TERM_KINDS)
    return TS_FAIL(error, TS_BAD_INPUT, "there is no kind of term %d", (int)kind);
  if (!field.evaluate && kind == TWOSCALE_COEFFICIENT)
    return TS_FAIL(error, TS_BAD_INPUT, "the coefficient k needs a function");
  if (extras->term_count == TS_MOST_TERMS)
    return TS_FAIL(error, TS_BAD_INPUT, "an equation can have %d terms at most", TS_MOST_TERMS);
  ts_given_term *term;
  TS_NEW(&extras->arena, term, 1, error);
  *term = (ts_given_term){NULL, kind, group ? ts_arena_format(&extras->arena, "%s", group) : NULL,
                          field};
  if (group && !term->group)
    return TS_OUT_OF_MEMORY(error);
  if (extras->last)
    extras->last->next = term;
  else
    extras->first = term;
  extras->last = term;
  extras->term_count++;
  return TS_OK;
}

bool ts_has_term(const twoscale_extras *extras, twoscale_term kind) {
  const ts_given_term *term = extras->first;
  while (term && term->kind != kind)
    term = term->next;
  return term;
}
