// `npm run bench -- [FILTER…] [--cpu] [--against FOLDER]`: the library and the command line, beside their peers.
import { runSuite } from './harness/suite.js';
import { ARRAY_ROWS } from './library/arrays.js';
import { BRANCH_ROWS } from './library/branch.js';
import { CHECKSUM_ROWS } from './library/checksums.js';
import { COMMAND_ROWS } from './library/command.js';
import { FIELD_ROWS } from './library/fields.js';
import { FRAME_ROWS } from './library/frames.js';
import { MAVLINK_ROWS } from './library/mavlink.js';
import { PRINTING_ROWS } from './library/printing.js';
import { RECORD_ROWS } from './library/records.js';
import { SINGLE_ROWS } from './library/single.js';
import { TAGGED_ROWS } from './library/tagged.js';
import { TEXT_ROWS } from './library/text.js';
import { WEIGHT_ROWS } from './library/weight.js';
import { WRITER_ROWS } from './library/writer.js';

await runSuite('bench', [
  ...ARRAY_ROWS,
  ...RECORD_ROWS,
  ...FIELD_ROWS,
  ...TAGGED_ROWS,
  ...BRANCH_ROWS,
  ...PRINTING_ROWS,
  ...SINGLE_ROWS,
  ...MAVLINK_ROWS,
  ...TEXT_ROWS,
  ...FRAME_ROWS,
  ...CHECKSUM_ROWS,
  ...WRITER_ROWS,
  ...COMMAND_ROWS,
  ...WEIGHT_ROWS,
]);
