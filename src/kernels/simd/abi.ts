// What the WebAssembly module and its caller agree on. Both compilers read this file.

// The memory never grows, so views of it stay valid. Loops load and store whole vectors, and so run a little past
// either end of their data: a margin follows each area.
const MARGIN = 256;
/** The most data that `INPUT` and `OUTPUT` hold. */
export const AREA_SIZE = 128 * 1024;
const PROGRAM_SIZE = 128 * 1024;

/** A routine's second result, as a u32. Below it lie the module's own constants. */
export const RESULTS = 4080;
/** Shuffle patterns of 16 bytes. */
export const SHUFFLES = 4096;
/** The top 128 bits of each power of ten, rounded down: the high half, then the low half. */
export const POWERS = SHUFFLES + 16 * 1024;
export const LEAST_POWER = -342;
export const GREATEST_POWER = 324;
/** The four digits of each number below 10,000, one a byte. */
export const QUADS = POWERS + 16 * 1024;
/** The module's own working space. */
export const SCRATCH = QUADS + 40 * 1024;
/** The steps of one template. */
export const PROGRAM = SCRATCH + 40 * 1024;
export const INPUT = PROGRAM + PROGRAM_SIZE + MARGIN;
export const OUTPUT = INPUT + AREA_SIZE + MARGIN;
export const MEMORY_SIZE = OUTPUT + AREA_SIZE + MARGIN;

// What a lane holds. The order matters: integers come first, and floats last.
export const UINT = 0;
export const INT = 1;
export const BOOL = 2;
export const F16 = 3;
export const BF16 = 4;
export const F32 = 5;
export const F64 = 6;
/** In place of a lane, for a cell of a row that is passed over. */
export const IGNORED = -1;

export const NEAREST = 0;
export const TRUNC = 1;
export const FLOOR = 2;

export const REFUSE = 0;
export const CLAMP = 1;
export const WRAP = 2;

export const XOR = 0;
export const AND = 1;
export const OR = 2;

/** The size of a `Slot` (assembly/slot.ts): eight 32-bit fields. */
export const SLOT_SIZE = 32;
/** The size of a `Cell` (assembly/rows.ts): four 32-bit fields. */
export const CELL_SIZE = 16;
