// A second, small module: all that a program needs which only reads and writes arrays of numbers.
export { reorder } from './bytes';
export { cast, scaleToF32 } from './cast';
