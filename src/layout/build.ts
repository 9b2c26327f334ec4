// What the syntaxes make nodes with.

export { arrayNode } from './kinds/array.js';
export { bitsNode } from './kinds/bits.js';
export { bytesNode } from './kinds/bytes.js';
export { enumNode } from './kinds/mapped.js';
export { alignUp, spanOf } from './kinds/measure.js';
export { scalarNode } from './kinds/scalar.js';
export { structNode } from './kinds/struct.js';
export { textNode, unitSize } from './kinds/text.js';
export { uuidNode } from './kinds/uuid.js';
