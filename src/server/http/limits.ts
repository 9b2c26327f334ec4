import { MAX_REQUEST_TEXT } from '../../layout/index.js';

/** Room for a layout at its longest, with every byte percent-encoded, and for ordinary headers. */
export const MAX_HEADERS: number = 3 * MAX_REQUEST_TEXT + 16 * 1024;

/** Headers or an answer of this size cost no more than a connection does, so the budget never refuses them. */
export const SMALL: number = 32 * 1024;

/** A body that is held may take this many timeouts in all, so that a trickle cannot keep memory for ever. */
export const WHOLE_BODY_TIMEOUTS = 20;
