import { metric } from '../support/server-process.js';

export const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Big-endian u16 values that follow from the seed, with their bytes. */
export function words(count: number, seed = 1) {
  const values = Array.from({ length: count }, (_, index) => (index * 7919 + seed * 104_729) % 65_536);
  return { values, bytes: Buffer.from(Uint16Array.from(values).buffer).swap16() };
}

/** A layout whose JSON is over 200 times its input, and that JSON for one zero byte. */
export const WORDY = `${'n'.repeat(200)}:u8`;
export const WORDY_ITEM = `{"${'n'.repeat(200)}":0}`;

export function post(url: string, body?: Uint8Array | string, headers: Record<string, string> = {}) {
  return fetch(url, { method: 'POST', body, headers });
}

export const buffered = (url: string) => metric(url, 'bytelane_buffered_bytes');
export const faults = (url: string, code: string) => metric(url, `bytelane_errors_total{code="${code}"}`);
