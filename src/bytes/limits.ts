/** The default size limit of a body, a message, a frame, an item and a byte tool's result. */
export const MAX_MESSAGE: number = 64 * 2 ** 20;

/** Jobs work in steps of about this many bytes, between which a server attends to its other clients. */
export const STEP: number = 64 * 1024;
