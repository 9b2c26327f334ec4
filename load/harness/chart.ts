import { type Result, ratio } from './results.js';
import { rounded } from './table.js';

interface Bar {
  readonly work: string;
  readonly peer: string;
  readonly times: number;
  readonly target: number;
}

const WIDTH = 920;
const PLOT = { left: 440, right: 860, top: 64 };
const ROW_HEIGHT = 34;
const STYLE = `
  text { font: 13px system-ui, sans-serif; fill: #1f2328 } .dim { font-size: 11.5px; fill: #59636e }
  .page { fill: #fff } .grid { stroke: #d1d9e0 } .target { stroke: #1f2328; stroke-width: 2 }
  .met { fill: #2f81f7 } .missed { fill: #d4740c }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc } .dim { fill: #9198a1 } .page { fill: #0d1117 } .grid { stroke: #3d444d } .target { stroke: #f0f6fc }
  }`;

/** For each target of a result, the peer that comes closest. */
function barsOf(result: Result): Bar[] {
  const bars = result.figures
    .flatMap((peer) =>
      peer.target ? [{ work: result.work, peer: peer.name, times: ratio(result, peer), target: peer.target }] : [],
    )
    .sort((left, right) => left.times - right.times);
  return bars.filter((bar, index) => bars.findIndex(({ target }) => target === bar.target) === index);
}

function text(x: number, y: number, anchor: string, words: string, style = ''): string {
  const escaped = words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${style && ` class="${style}"`}>${escaped}</text>`;
}

/** Every ratio that has a target, as bars from 1× on a logarithmic scale. */
export function chartOf(results: readonly Result[]): string {
  const bars = results.flatMap(barsOf);
  const powers = bars.flatMap(({ times, target }) => [Math.log2(times), Math.log2(target)]);
  const [least, greatest] = [Math.floor(Math.min(0, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const xOf = (times: number): number =>
    Math.round(PLOT.left + ((Math.log2(times) - least) / (greatest - least)) * (PLOT.right - PLOT.left));
  const bottom = PLOT.top + bars.length * ROW_HEIGHT;

  const grid = Array.from({ length: greatest - least + 1 }, (_, index) => 2 ** (least + index)).flatMap((times) => [
    `<path class="grid" d="M${xOf(times)} ${PLOT.top}V${bottom}"/>`,
    text(xOf(times), PLOT.top - 6, 'middle', `${times}×`, 'dim'),
  ]);
  const rows = bars.flatMap(({ work, peer, times, target }, index) => {
    const y = PLOT.top + index * ROW_HEIGHT;
    const [from, to] = [xOf(Math.min(times, 1)), xOf(Math.max(times, 1))];
    return [
      text(PLOT.left - 12, y + 15, 'end', work),
      text(PLOT.left - 12, y + 28, 'end', `beside ${peer}`, 'dim'),
      `<rect class="${times >= target ? 'met' : 'missed'}" x="${from}" y="${y + 9}" width="${to - from}" height="16"/>`,
      `<path class="target" d="M${xOf(target)} ${y + 5}v24"/>`,
      text(Math.max(to, xOf(target)) + 7, y + 22, 'start', `${rounded(times)}×`),
    ];
  });
  const title = 'How many times as fast bytelane is. A tick marks the target, and an orange bar misses it.';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 16}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}\n</style>`,
    '<rect class="page" width="100%" height="100%"/>',
    text(WIDTH / 2, 26, 'middle', title),
    ...grid,
    ...rows,
    '</svg>\n',
  ].join('\n');
}
