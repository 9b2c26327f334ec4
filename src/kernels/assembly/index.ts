export { asciiEnd, fromBase64, fromHex, passText, toBase64, toHex } from './ascii';
export { bitwise, gather, nonzero, reorder, scatter } from './bytes';
export { cast, scaleToF32 } from './cast';
export { parse, parsedEnd } from './parse';
export { parseRows } from './rows';
