import { BytelaneError } from '../../src/errors.js';

/** The error body of what `act` throws. */
export function thrown(act) {
  try {
    act();
  } catch (error) {
    if (error instanceof BytelaneError) return error.toJSON();
    throw error;
  }
  throw new Error('nothing was thrown');
}
