#include "models/in_core/x86/instruction.h"

#include "base/text.h"

#include <string.h>

// Whether the name starts with one of the words, which are separated by spaces.
static bool starts_with_any(const char *name, const char *words) {
  for (; *words; words += strspn(words, " ")) {
    const size_t length = strcspn(words, " ");
    if (!strncmp(name, words, length))
      return true;
    words += length;
  }
  return false;
}

static bool ends_with(const char *name, const char *end) {
  return strlen(name) >= strlen(end) && !strcmp(name + strlen(name) - strlen(end), end);
}

static uint8_t suffix_bytes(char suffix) {
  return suffix == 'b' ? 1 : suffix == 'w' ? 2 : suffix == 'l' ? 4 : suffix == 'q' ? 8 : 0;
}

static bool is_sized(const char *name, const char *stem) {
  const size_t length = strlen(stem);
  return !strncmp(name, stem, length) &&
         (!name[length] || (suffix_bytes(name[length]) && !name[length + 1]));
}

static int condition_of(const char *name, bool sized) {
  static const char *const conditions[16][3] = {{"o"},
                                                {"no"},
                                                {"b", "c", "nae"},
                                                {"ae", "nb", "nc"},
                                                {"e", "z"},
                                                {"ne", "nz"},
                                                {"be", "na"},
                                                {"a", "nbe"},
                                                {"s"},
                                                {"ns"},
                                                {"p"},
                                                {"np"},
                                                {"l", "nge"},
                                                {"ge", "nl"},
                                                {"le", "ng"},
                                                {"g", "nle"}};
  for (int c = 0; c < 16; c++)
    for (int s = 0; s < 3 && conditions[c][s]; s++)
      if (sized ? is_sized(name, conditions[c][s]) : !strcmp(name, conditions[c][s]))
        return c;
  return -1;
}

static void add_read(ts_instruction *in, uint8_t number) {
  if (number != TS_NO_REGISTER && in->read_count < TS_MAX_READS)
    in->reads[in->read_count++] = number;
}

// `updates` says that the destination is read as well.
static void connect(ts_instruction *in, bool updates) {
  for (int o = 0; o < in->operand_count; o++) {
    const ts_operand *operand = &in->operands[o];
    const bool written = o == in->operand_count - 1 && !in->compares;
    const bool read = (!written || updates) && !in->clears;
    if (operand->type == TS_REGISTER) {
      if (read)
        add_read(in, operand->base);
      if (written)
        in->result = operand->base;
    } else if (operand->type == TS_ADDRESS && in->action == TS_DO_LEA) {
      add_read(in, operand->base);
      add_read(in, operand->index);
    } else if (operand->type == TS_ADDRESS) {
      in->memory = o;
      in->loads = read && !(written && in->vector);
      in->stores = written;
    }
  }
  add_read(in, in->mask);
}

static bool first_two_are_equal(const ts_instruction *in) {
  const ts_operand *o = in->operands;
  return in->operand_count >= 2 && o[0].type == TS_REGISTER && o[1].type == TS_REGISTER &&
         o[0].base == o[1].base;
}

static ts_op_kind vector_kind(const ts_instruction *in, const char *name) {
  static const struct {
    const char *starts;
    ts_op_kind kind;
  } kinds[] = {
      {"add sub min max", TS_OP_ADD},
      {"mul", TS_OP_MUL},
      {"fmadd fmsub fnmadd fnmsub", TS_OP_FMA},
      {"div sqrt", TS_OP_DIV},
      {"and or xor pand por pxor padd psub pternlog blend pblend", TS_OP_LOGIC},
      {"unpck punpck shufp pshuf permil palignr psrldq pslldq movddup movsldup movshdup movh movl",
       TS_OP_SHUFFLE},
      {"perm align insert extract broadcast pbroadcast shuff shufi", TS_OP_PERMUTE},
  };
  const bool loads = in->operands[0].type == TS_ADDRESS;
  const bool stores = in->operands[in->operand_count - 1].type == TS_ADDRESS;
  if (stores && starts_with_any(name, "mov maskmov extract"))
    return TS_OP_STORE;
  if (loads && starts_with_any(name, "mov maskmov broadcast pbroadcast") &&
      !starts_with_any(name, "movh movl"))
    return TS_OP_LOAD;
  if (starts_with_any(name, "mova movu movdq movsd movss"))
    return in->mask == TS_NO_REGISTER && (name[3] != 's' || first_two_are_equal(in)) ? TS_OP_MOVE
                                                                                     : TS_OP_LOGIC;
  for (int k = 0; k < TS_COUNT(kinds); k++)
    if (starts_with_any(name, kinds[k].starts))
      return kinds[k].kind;
  return TS_OP_OTHER;
}

static uint8_t vector_memory_bytes(const ts_instruction *in, const char *name, uint8_t widest) {
  if (ends_with(name, "ss") || !strcmp(name, "movd") || ends_with(name, "2sdl") ||
      ends_with(name, "2ssl") || ends_with(name, "ss2sd") ||
      (in->broadcast && ends_with(name, "ps")) ||
      starts_with_any(name, "pbroadcastd pinsrd pextrd kmovd"))
    return 4;
  if (starts_with_any(name, "kmovb kmovw"))
    return suffix_bytes(name[4]);
  if (in->broadcast || ends_with(name, "sd") || (!strcmp(name, "movddup") && widest == 16) ||
      starts_with_any(name, "movq movh movl pbroadcastq pinsrq pextrq cvtsi"))
    return 8;
  if (ends_with(name, "128") || ends_with(name, "64x2") || ends_with(name, "32x4"))
    return starts_with_any(name, "perm shuf") ? widest : 16;
  return ends_with(name, "64x4") || ends_with(name, "32x8") ? 32 : widest;
}

static void decode_vector(ts_instruction *in, const char *mnemonic, uint8_t widest) {
  const bool legacy = *mnemonic != 'v' && *mnemonic != 'k';
  const char *name = mnemonic + (*mnemonic == 'v');
  const uint8_t memory_bytes = vector_memory_bytes(in, name, widest);
  for (int o = 0; o < in->operand_count; o++)
    if (in->operands[o].type == TS_ADDRESS)
      in->operands[o].bytes = memory_bytes;
  in->vector = true;
  in->kind = vector_kind(in, name);
  const bool arithmetic = in->kind <= TS_OP_DIV;
  in->on_floats = arithmetic && (ends_with(name, "ps") || ends_with(name, "ss"));
  const int value_bytes = in->on_floats ? 4 : 8;
  const bool scalar = ends_with(name, "sd") || ends_with(name, "ss");
  const int bytes = in->kind == TS_OP_STORE ? memory_bytes
                    : arithmetic && scalar  ? value_bytes
                                            : widest;
  in->width = ts_width_of((uint64_t)bytes);
  if (in->on_floats || (arithmetic && ends_with(name, "d")))
    in->flops = bytes / value_bytes * (in->kind == TS_OP_FMA ? 2 : 1);
  in->compares = in->sets_flags = starts_with_any(name, "comi ucomi ptest kortest ktest testp");
  in->clears = first_two_are_equal(in) && starts_with_any(name, "xor pxor");
  if (in->clears)
    in->kind = TS_OP_MOVE;
  if (in->operand_count == 2 && in->mask == TS_NO_REGISTER &&
      (starts_with_any(name, "mova movu movdq movq kmov") || !strcmp(name, "movd")))
    in->action = TS_DO_COPY;
  if (ts_starts_with(name, "kortest"))
    in->action = TS_DO_OR;
  if (!strcmp(name, "movq") || !strcmp(name, "movd"))
    in->operands[0].bytes = memory_bytes;
  const bool overwrites = in->kind == TS_OP_LOAD || in->action == TS_DO_COPY ||
                          starts_with_any(name, "movddup pshufd sqrtp cvtdq");
  connect(in, (legacy && !overwrites) || (in->mask != TS_NO_REGISTER && !in->zeroing) ||
                  in->kind == TS_OP_FMA || starts_with_any(name, "permi2 permt2 pternlog"));
}

enum { UPDATES = 1, FLAGS = 2, COMPARES = 4, CARRIES = 8, SLOW = 16 };

// Returns the instruction's properties.
static int look_up_integer(ts_instruction *in, const char *name) {
  static const struct {
    const char *stem;
    ts_action action;
    int properties;
  } table[] = {
      {"mov", TS_DO_MOVE, 0},
      {"movabs", TS_DO_MOVE, 0},
      {"lea", TS_DO_LEA, 0},
      {"add", TS_DO_ADD, UPDATES | FLAGS},
      {"adc", TS_DO_ADC, UPDATES | FLAGS | CARRIES},
      {"sub", TS_DO_SUB, UPDATES | FLAGS},
      {"sbb", TS_DO_SBB, UPDATES | FLAGS | CARRIES},
      {"cmp", TS_DO_SUB, COMPARES | FLAGS},
      {"inc", TS_DO_INC, UPDATES | FLAGS},
      {"dec", TS_DO_DEC, UPDATES | FLAGS},
      {"neg", TS_DO_NEG, UPDATES | FLAGS},
      {"not", TS_DO_NOT, UPDATES},
      {"and", TS_DO_AND, UPDATES | FLAGS},
      {"andn", TS_DO_ANDN, FLAGS},
      {"test", TS_DO_AND, COMPARES | FLAGS},
      {"or", TS_DO_OR, UPDATES | FLAGS},
      {"xor", TS_DO_XOR, UPDATES | FLAGS},
      {"shl", TS_DO_SHL, UPDATES | FLAGS},
      {"sal", TS_DO_SHL, UPDATES | FLAGS},
      {"shr", TS_DO_SHR, UPDATES | FLAGS},
      {"sar", TS_DO_SAR, UPDATES | FLAGS},
      {"shlx", TS_DO_SHL, 0},
      {"shrx", TS_DO_SHR, 0},
      {"sarx", TS_DO_SAR, 0},
      {"bt", TS_DO_BT, COMPARES | FLAGS},
      {"imul", TS_DO_IMUL, UPDATES | FLAGS | SLOW},
      {"mul", TS_DO_WIDE_MUL, COMPARES | FLAGS | SLOW},
      {"div", TS_DO_DIVIDE, COMPARES | SLOW},
      {"idiv", TS_DO_DIVIDE, COMPARES | SLOW},
      {"xchg", TS_DO_EXCHANGE, UPDATES},
      {"jmp", TS_DO_JUMP, COMPARES},
      {"call", TS_DO_CALL, COMPARES},
      {"ret", TS_DO_RETURN, 0},
      {"push", TS_DO_PUSH, COMPARES},
      {"pop", TS_DO_POP, 0},
      {"leave", TS_DO_LEAVE, 0},
  };
  for (int t = 0; t < TS_COUNT(table); t++)
    if (is_sized(name, table[t].stem)) {
      in->action = table[t].action;
      return table[t].properties;
    }
  if (*name == 'j' && (in->condition = condition_of(name + 1, false)) >= 0) {
    in->action = TS_DO_BRANCH;
    return COMPARES | CARRIES;
  }
  if (ts_starts_with(name, "set") && (in->condition = condition_of(name + 3, false)) >= 0) {
    in->action = TS_DO_SET;
    return CARRIES;
  }
  if (ts_starts_with(name, "cmov") && ((in->condition = condition_of(name + 4, false)) >= 0 ||
                                       (in->condition = condition_of(name + 4, true)) >= 0)) {
    in->action = TS_DO_CMOV;
    return UPDATES | CARRIES;
  }
  if (starts_with_any(name, "movz movs") && strlen(name) == 6) {
    in->action = name[3] == 'z' ? TS_DO_MOVE : TS_DO_SIGN_EXTEND;
    in->operands[0].bytes = suffix_bytes(name[4]);
    return 0;
  }
  return UPDATES | FLAGS | SLOW;
}

// Those that name no operands.
static void decode_implicit(ts_instruction *in, const char *name) {
  static const struct {
    const char *name;
    ts_action action;
    uint8_t from_bytes, to, to_bytes;
  } table[] = {{"cltq", TS_DO_SIGN_EXTEND, 4, TS_RAX, 8},
               {"cwtl", TS_DO_SIGN_EXTEND, 2, TS_RAX, 4},
               {"cltd", TS_DO_SIGN_FILL, 4, TS_RDX, 4},
               {"cqto", TS_DO_SIGN_FILL, 8, TS_RDX, 8}};
  for (int t = 0; t < TS_COUNT(table); t++)
    if (!strcmp(name, table[t].name)) {
      in->action = table[t].action;
      in->operand_count = 2;
      in->operands[0] = (ts_operand){TS_REGISTER, TS_RAX, .bytes = table[t].from_bytes};
      in->operands[1] = (ts_operand){TS_REGISTER, table[t].to, .bytes = table[t].to_bytes};
    }
  if (ts_starts_with(name, "rep"))
    in->action = strstr(in->text, "ret") ? TS_DO_RETURN : TS_DO_STRING;
}

static void decode_integer(ts_instruction *in, const char *name) {
  uint8_t bytes = suffix_bytes(name[strlen(name) - 1]);
  if (ts_starts_with(name, "set"))
    bytes = 1;
  else if (in->operand_count && in->operands[in->operand_count - 1].type == TS_REGISTER)
    bytes = in->operands[in->operand_count - 1].bytes;
  for (int o = 0; o < in->operand_count; o++)
    if (in->operands[o].type == TS_ADDRESS)
      in->operands[o].bytes = bytes ? bytes : 8;
  if (!in->operand_count)
    decode_implicit(in, name);
  int properties = in->action == TS_DO_UNKNOWN ? look_up_integer(in, name) : 0;
  if (in->action == TS_DO_IMUL && in->operand_count == 1) {
    in->action = TS_DO_WIDE_IMUL;
    properties |= COMPARES;
  }
  in->compares = properties & COMPARES;
  in->sets_flags = properties & FLAGS;
  in->clears = first_two_are_equal(in) && in->action == TS_DO_XOR;
  if (properties & CARRIES)
    add_read(in, TS_FLAGS);
  connect(in, properties & UPDATES && in->operand_count < 3);
  const bool moves = in->action == TS_DO_MOVE || in->action == TS_DO_PUSH ||
                     in->action == TS_DO_POP || (in->action == TS_DO_SIGN_EXTEND && in->loads);
  in->kind = ts_ends_block(in)                              ? TS_OP_BRANCH
             : in->clears                                   ? TS_OP_MOVE
             : moves && (in->read_count || in->memory >= 0) ? TS_OP_MOVE
             : properties & SLOW                            ? TS_OP_OTHER
                                                            : TS_OP_INTEGER;
}

void ts_instruction_decode(ts_instruction *in) {
  char name[32];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(in->text, " \t;"), in->text);
  in->memory = -1;
  in->result = TS_NO_REGISTER;
  if (!*name || starts_with_any(name, "nop endbr vzero prefetch")) {
    in->action = TS_DO_NOTHING;
    in->kind = TS_OP_MOVE;
    in->compares = true;
    if (*name == 'p')
      connect(in, false);
    return;
  }
  uint8_t widest = 0;
  for (const ts_operand *o = in->operands; o < in->operands + in->operand_count; o++)
    if (o->type == TS_REGISTER && o->base >= TS_FIRST_VECTOR && o->bytes > widest)
      widest = o->bytes;
  if (widest)
    decode_vector(in, name, widest);
  else
    decode_integer(in, name);
}
