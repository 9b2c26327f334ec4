import { BytelaneError, quote } from '../errors.js';
import { convertSpec } from './convert.js';
import { type GivenOptions, readOptions } from './declare.js';
import { decodeSpec } from './decode.js';
import { encodeSpec } from './encode.js';
import { createRun } from './local-run.js';
import { JOB_OPTIONS, type JobName } from './options.js';
import { withLayout } from './protocols.js';
import type { Run, RunContext } from './run.js';

/** Checks the options, and sets the job up. Throws BAD_OPTION or BAD_LAYOUT. */
export function startJob(name: JobName, given: GivenOptions, context: RunContext = {}): Run {
  switch (name) {
    case 'decode':
      return createRun(decodeSpec(withLayout(name, readOptions(name, JOB_OPTIONS.decode, given)), context), context);
    case 'encode':
      return createRun(encodeSpec(withLayout(name, readOptions(name, JOB_OPTIONS.encode, given)), context), context);
    case 'convert': {
      const options = readOptions(name, JOB_OPTIONS.convert, given);
      return createRun(
        convertSpec(options.protocol === undefined ? options : withLayout(name, options), context),
        context,
      );
    }
    default:
      throw new BytelaneError('BAD_OPTION', `there is no job ${quote(String(name))}; use decode, encode or convert`);
  }
}
