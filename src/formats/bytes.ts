import { base64 } from './base64.js';
import { bits } from './bits.js';
import { hex } from './hex/index.js';
import { raw } from './raw.js';
import type { ByteFormat } from './types.js';

// Apart from the formats of values, which the library's layouts do not need.
export const BYTE_FORMATS = { raw, hex, base64, bits } as const satisfies Record<string, ByteFormat>;
