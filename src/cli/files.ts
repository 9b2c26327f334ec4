import { getSystemErrorMap } from 'node:util';
import { BytelaneError } from '../errors.js';

/** Runs `open`. A file that the user named and that cannot be opened is bad usage, in the system's own words. */
export async function opening<Opened>(purpose: string, open: () => Promise<Opened>): Promise<Opened> {
  try {
    return await open();
  } catch (error) {
    const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
    throw reason ? new BytelaneError('BAD_OPTION', `cannot ${purpose}: ${reason}`) : error;
  }
}
