import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    /** Time work in this process by its CPU time, which a busy machine disturbs less. */
    cpu: { type: 'boolean' },
    /** Another built checkout, to measure beside this one. */
    against: { type: 'string' },
    /** Given to the process that measures one row. */
    row: { type: 'string' },
  },
});

export const FLAGS: typeof values = values;
/** A row runs if its id holds one of these, or if there are none. */
export const FILTERS: readonly string[] = positionals;

export const IS_COMPARING: boolean = FLAGS.against !== undefined;
export const IS_CPU_TIMED: boolean = FLAGS.cpu === true || IS_COMPARING;
