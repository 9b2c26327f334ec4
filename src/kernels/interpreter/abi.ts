// What the interpreter and its caller agree on. Both compilers read this file. The module has a memory of its own, which
// has the tables and working space of simd/abi.ts in its first 128 KiB.

const KiB = 1024;

/** Twelve 32-bit words: see assembly/interpreter/instruction.ts. */
export const INSTRUCTION_SIZE = 48;
const MOST_INSTRUCTIONS = 16 * KiB;
/** Between two checks of the place, the fuel and the room for text, there are at most so many instructions. */
export const LONGEST_STRETCH = 64;
export const LONGEST_LITERAL = KiB;
/** For programs that run a block at a time: the most values in a record, and the longest text of one. */
export const MOST_CELLS = KiB;
export const LONGEST_CELL = 31;

/** What a call leaves, as u32s: items read, items kept, bytes taken, bytes of text, why it stopped, and fuel spent. */
export const OUTCOME = 128 * KiB;
/** A call ends once its items have spent this much. An instruction takes about 1. */
export const CALL_FUEL = 1024 * KiB;
export const CODE = OUTCOME + 64;
/** A program's literals, tables and registers. */
export const DATA = CODE + MOST_INSTRUCTIONS * INSTRUCTION_SIZE;
export const DATA_SIZE = 512 * KiB;
export const WINDOW = DATA + DATA_SIZE;
export const WINDOW_SIZE = 64 * KiB;
/** Copies of loose regions and of shifted bytes, one for each depth. */
export const COPIES = WINDOW + WINDOW_SIZE + KiB;
export const COPY_SIZE = WINDOW_SIZE + 2 * KiB;
export const DEEPEST_COPY = 4;
export const MOST_ZEROS = KiB;
/** Text that had to be turned into UTF-8. */
export const RECODED = COPIES + DEEPEST_COPY * COPY_SIZE;
export const COLUMNS = RECODED + 2 * WINDOW_SIZE + KiB;
export const COLUMNS_SIZE = 1024 * KiB;
export const TEXT_AREA = COLUMNS + COLUMNS_SIZE;
export const TEXT_SIZE = 512 * KiB;
/** A call ends once there is this much text. */
export const ENOUGH_TEXT = 128 * KiB;
export const INTERPRETER_MEMORY = TEXT_AREA + TEXT_SIZE + 2 * (LONGEST_STRETCH + 1) * LONGEST_LITERAL + 4 * KiB;

// Why a call stopped.
export const AT_LIMIT = 0;
export const GAVE_WAY = 1;

// Instructions. `a` to `d` are addresses, or numbers of bits where they speak of places. A register is an f64 in which
// NaN is null, unless it is said to be raw. Those marked * first write their literal.

/** * Checks that the place + `b` is within bounds, moves it by `a`, spends `d` of fuel and goes to `c`. */
export const MOVE = 0;
export const GIVE_WAY = 1;
/** Starts a frame of the shape at `a`, whose length is the operand. With `b`, its item alone says where it ends. */
export const OPEN = 2;
/** Ends that frame, `c` bits from here, after checking `d` bits. With `b`, the item need not reach its bound. */
export const CLOSE = 3;
/** * Ends an item, which counts as kept if `a`. */
export const END = 4;
/** Back to the start of the item. */
export const REWIND = 5;
/** Notes the place in the raw register `a`, or goes back to it. */
export const SAVE = 6;
export const RESTORE = 7;
/** Moves on to a multiple of `a`, counted from the item's start or else from the place noted in `b`. */
export const ALIGN = 8;
/** Moves by `a`, and then back to the start of a byte. */
export const ROUND = 9;
/** Narrows the bounds to the bytes that `b` counts, and notes the old ones at `a`. With `c`, in a copy there with `d` zeros. */
export const ENTER = 10;
export const LEAVE = 11;
/** As ENTER, for `b` bytes or else all that are left, moved to a byte boundary. `d` says big-endian. */
export const SHIFT = 12;
export const UNSHIFT = 13;
/** Goes to `c` once the count in `a` is used up. */
export const REPEAT = 14;
/** Goes to `c` if fewer than `a` bits are left. */
export const WHILE_REST = 15;
/** Goes to `c` unless the register `a` is true. */
export const UNLESS = 16;
/** Goes to `c` if the operand is the 64 bits at `a`. For floats those are an f64, and NaN is NaN. */
export const IF_SAME = 17;
/** Goes to where the table `a`, with the mask `b`, says for the register `d`; or else to `c`. */
export const SWITCH = 18;
/** Gives way unless the operand is the 64 bits at `a`. */
export const EXPECT = 19;
/** Gives way unless the operand is the checksum that `a` describes, of `b` bits at `d`. With `c`, of a frame. */
export const CHECKSUM = 20;

// These put a value in the register `a`.
export const KEY = 21;
/** By the f64s at `b`: times, plus, over and the largest raw number. */
export const SCALE = 22;
export const COPY = 23;
/** The operator `d` on the registers `b` and `c`. */
export const CALCULATE = 24;
export const REMAINING = 25;
/** Adds the operand's set bits. */
export const ADD_BITS = 26;
// And these a raw one.
/** With `b`, zigzag. With `c`, of all 64 bits. */
export const VARINT = 27;
/** Of `b` characters in the radix `c`. */
export const NUMERAL = 28;
/** Of `b` bits. */
export const SIGN_MAGNITUDE = 29;
export const BCD = 30;
/** 64 bits that may lie in nine bytes. `b` says big-endian. */
export const NINE_BYTES = 31;
/** The operand plus the i64 at `b`. */
export const ADD_EPOCH = 32;

// The span is the text or bytes at hand.
/** Takes as the span the bytes that `a` counts, or without it all that are left. */
export const TAKE = 33;
/** Takes the bytes before the marker of `b` bytes at `a`. */
export const SEEK = 34;
/** Checks that the span is in the encoding `a`, and makes it UTF-8. With `b` ≥ 0 it is so many bytes here, less the fill `c`. */
export const SPAN = 35;
/** Its key into `a`. At `b` are the address of the list of long texts, and the fuel that a search takes. */
export const SPAN_KEY = 36;
export const SPAN_LENGTH = 37;

// * These write text.
export const INTEGER = 38;
/** With `a`, what is no JSON number stands in quotes. */
export const FLOAT = 39;
export const BOOLEAN = 40;
/** With `a` decimals, from the day `b`. */
export const TIME = 41;
/** Writes the operand's name from the table `a`, with the mask `b`, and goes to `c`; or else goes on. None is longer than `d`. */
export const NAME = 42;
export const JSON_TEXT = 43;
/** With `a`, an empty one is written as two quotes. */
export const CSV_TEXT = 44;
/** `a` is as for CSV_TEXT. */
export const HEX = 45;
/** Takes back a comma. */
export const TRIM = 46;
/** Notes the end of the text in `a`. */
export const MARK = 47;
/** Makes a CSV cell of the text from the mark `a` on. */
export const QUOTE_CELL = 48;
/** Takes that text back, as the span. */
export const UNSAY = 49;
/** Gives way unless the item's text is longer than `a`. */
export const LONGER = 50;
/** The operand times the i64 at `a`, plus the one after it, with `b` decimals. */
export const DECIMAL = 51;
/**
 * Writes the `a` ≤ 16 bytes here, less the fill `b`, takes them as the span and skips two instructions; or else goes on.
 * They must be ASCII that needs no escape, and with `d` no guard or quotes in a CSV cell.
 */
export const PLAIN_TEXT = 54;

/** Adds `b` bytes of the operand to the column at `a`: a u32 that is its end, and one that is its limit. */
export const PUT = 52;
/** Adds the span to the column `a`, and its length to the column `b`. */
export const PUT_SPAN = 53;

// Encodings.
export const BYTES = 0;
export const ASCII = 1;
export const UTF8 = 2;
export const LATIN1 = 3;

// Checksums.
export const CRC = 0;
export const BYTE_SUM = 1;
export const PARITY = 2;
export const TWO_SUMS = 3;
export const INTERNET = 4;

// Operators. Those from WHOLE_ADD on take only whole numbers.
export const BOTH = 0;
export const EITHER = 1;
export const EQUAL = 2;
export const UNEQUAL = 3;
export const LESS = 4;
export const AT_MOST = 5;
export const ADD = 6;
export const SUBTRACT = 7;
export const MULTIPLY = 8;
export const DIVIDE = 9;
export const LEAST = 10;
export const GREATEST = 11;
export const MAGNITUDE = 12;
export const DOWN = 13;
export const UP = 14;
export const TO_NEAREST = 15;
export const SINGLE = 16;
export const SCALE10 = 17;
export const WHOLE_ADD = 18;
export const WHOLE_MULTIPLY = 19;
export const MODULO = 20;
export const SHIFT_LEFT = 21;
export const SHIFT_RIGHT = 22;
export const BIT_AND = 23;
export const BIT_OR = 24;
export const BIT_XOR = 25;
export const POPCOUNT = 26;

/** Text of up to so many bytes is its own key, with its length above them. Longer text is known by its number. */
export const SHORT_TEXT = 6;
export const FIRST_LONG_KEY = 2251799813685248.0;
export const OTHER_TEXT_KEY = 4503599627370496.0;
/** Spreads the keys of a table. */
export const HASH_FACTOR = 0x61c88647;
