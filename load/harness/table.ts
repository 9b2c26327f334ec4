import { type Figure, median, quantile, type Result, ratio } from './results.js';

export const HEADINGS: readonly string[] = ['work', 'bytelane', 'beside', 'its figure', 'ratio', 'target'];

export function rounded(value: number, digits = 3): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: digits });
}

/** The median, and half of the range that the middle half of the rounds lie in. */
function withSpread(figure: Figure, unit: string): string {
  const text = `${rounded(median(figure))} ${unit}`;
  if (figure.samples.length === 1 || median(figure) === 0) return text;
  const spread = (quantile(figure.samples, 0.75) - quantile(figure.samples, 0.25)) / 2 / median(figure);
  return `${text} ±${Math.round(100 * spread)}%`;
}

function verdict(target: string, met: boolean): string {
  return `${target}, ${met ? 'met' : 'MISSED'}`;
}

/** A line under `HEADINGS` for each peer. */
export function linesOf(result: Result): string[][] {
  const { unit, limit, note } = result;
  const [ours, ...peers] = result.figures;
  const lines = peers.map((peer) => {
    const times = ratio(result, peer);
    const target = peer.target === undefined ? '' : verdict(`${peer.target}×`, times >= peer.target);
    return [peer.name, withSpread(peer, unit), Number.isFinite(times) ? `${rounded(times)}×` : '', target];
  });
  if (limit !== undefined) lines.unshift(['', '', '', verdict(`under ${limit} ${unit}`, median(ours) < limit)]);
  if (note || lines.length === 0) lines.push([note ?? '', '', '', '']);
  return lines.map((line, index) => [...(index === 0 ? [result.work, withSpread(ours, unit)] : ['', '']), ...line]);
}
