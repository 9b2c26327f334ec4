import { BytelaneError, ERRORS, type Problem } from '../errors.js';

/** The server could not be reached or broke down, or the connection did. The input is not to blame. */
export class ConnectionError extends Error {
  override readonly name: string = 'ConnectionError';
}

/** The error that an error body or an `$error` message stands for; undefined for any other text. */
export function faultIn(text: string): Error | undefined {
  let problem: Problem | undefined;
  try {
    const parsed = JSON.parse(text);
    problem = parsed?.$error ?? parsed;
  } catch {
    return undefined;
  }
  if (typeof problem?.code !== 'string' || typeof problem.detail !== 'string') return undefined;
  const { code, detail } = problem;
  return Object.hasOwn(ERRORS, code) ? new BytelaneError(code, detail, problem) : new ConnectionError(detail);
}
