export { bitwise, gather, nonzero, reorder, scatter } from './bytes';
export { cast, scaleToF32 } from './cast';
export { format } from './format';
export { parse, parsedEnd } from './parse';
