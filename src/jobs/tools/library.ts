// What users import as `byteTools`.
export {
  and,
  checksum,
  concat,
  distinct,
  or,
  pad,
  random,
  repeat,
  slice,
  split,
  unpad,
  xor,
} from '../../bytes/tools/index.js';
export { find } from './find.js';
