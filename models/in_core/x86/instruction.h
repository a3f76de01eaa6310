// One x86-64 instruction: its operands, and what it reads, writes and costs.
#pragma once

#include "models/machine/machine.h"

#include <stdint.h>

enum {
  TS_RAX,
  TS_RCX,
  TS_RDX,
  TS_RBX,
  TS_RSP,
  TS_RBP,
  TS_RSI,
  TS_RDI,
  TS_FIRST_VECTOR = 16,
  TS_FIRST_MASK = 48,
  TS_FLAGS = 56,
  TS_NO_REGISTER, // reads as zero, and is never written
  TS_REGISTERS,
};

// Where the file's instructions and data are taken to lie. An instruction takes one address.
enum { TS_CODE_ADDRESS = 1 << 24, TS_DATA_ADDRESS = 1 << 30, TS_MAX_DATA = 1 << 22 };

typedef enum { TS_IMMEDIATE, TS_REGISTER, TS_ADDRESS } ts_operand_type;

typedef struct {
  ts_operand_type type;
  uint8_t base, index, scale; // a register operand is in `base`
  uint8_t bytes;
  int64_t value;
} ts_operand;

// What an instruction does to the integers that steer the control flow.
typedef enum {
  TS_DO_UNKNOWN, // gives a value that is not followed, as all floating-point arithmetic does
  TS_DO_NOTHING,
  TS_DO_MOVE,
  TS_DO_SIGN_EXTEND,
  TS_DO_SIGN_FILL,
  TS_DO_COPY, // of or into a vector register
  TS_DO_LEA,
  TS_DO_ADD,
  TS_DO_ADC,
  TS_DO_SUB,
  TS_DO_SBB,
  TS_DO_INC,
  TS_DO_DEC,
  TS_DO_NEG,
  TS_DO_NOT,
  TS_DO_AND,
  TS_DO_ANDN,
  TS_DO_OR,
  TS_DO_XOR,
  TS_DO_SHL,
  TS_DO_SHR,
  TS_DO_SAR,
  TS_DO_BT,
  TS_DO_IMUL,
  TS_DO_WIDE_IMUL,
  TS_DO_WIDE_MUL,
  TS_DO_DIVIDE,
  TS_DO_EXCHANGE,
  TS_DO_SET,
  TS_DO_CMOV,
  TS_DO_BRANCH,
  TS_DO_JUMP,
  TS_DO_CALL,
  TS_DO_RETURN,
  TS_DO_PUSH,
  TS_DO_POP,
  TS_DO_LEAVE,
  TS_DO_STRING, // rep stos and rep movs
} ts_action;

enum { TS_MAX_OPERANDS = 5, TS_MAX_READS = 8 };

typedef struct {
  const char *text; // the mnemonic comes first
  int line;
  int loop; // whose marker is in this basic block, or -1
  int operand_count;
  ts_operand operands[TS_MAX_OPERANDS]; // the destination is last
  uint8_t mask;                         // register
  bool zeroing, broadcast;
  bool on_floats; // arithmetic in single precision

  ts_action action;
  int condition; // in the processor's own numbering
  bool compares; // sets the flags and leaves the last operand alone
  bool sets_flags;
  bool clears; // its result is zero, whatever the operands hold
  ts_op_kind kind;
  int width, flops;
  int memory; // the operand that is loaded or stored, or -1
  bool loads, stores, vector;
  int read_count;
  uint8_t reads[TS_MAX_READS], result; // registers, but for those of the address
} ts_instruction;

// Fills in all that follows from the mnemonic and the operands.
void ts_instruction_decode(ts_instruction *instruction);

// 0 for up to 8 bytes, and 1 more for each doubling.
static inline int ts_width_of(uint64_t bytes) {
  return (bytes > 8) + (bytes > 16) + (bytes > 32);
}

static inline bool ts_ends_block(const ts_instruction *instruction) {
  return instruction->action >= TS_DO_BRANCH && instruction->action <= TS_DO_RETURN;
}
