// `npm run report`: writes the saved results into docs/performance.md, and draws its chart.
import { readFileSync, writeFileSync } from 'node:fs';
import { chartOf } from './harness/chart.js';
import { isOurs, type Result, ratio, readReport } from './harness/results.js';
import { HEADINGS, linesOf } from './harness/table.js';

const PAGE = new URL('../docs/performance.md', import.meta.url);
const CHART = new URL('../docs/performance.svg', import.meta.url);
const GENERATED = /(?<=<!-- Written by npm run report\. -->\n).*(?=<!-- End of results\. -->)/s;

/** The rows that a user would choose by. The saved results have all. */
const SHOWN = `f32-new f32-1MiB records-columns records-rows records-encode single-decode single-encode
  tagged-objects tagged-encode tagged-ndjson tagged-arrow mavlink1-objects mavlink1-ndjson fields-enum
  from-csv from-hex from-base64 frames-small frames-cobs crc32 command-decode weight-start
  http-decode-f32 http-tagged http-encode-records http-small websocket-stream feeds-1`.split(/\s+/);

/** Of its peers, those that it has a target beside, or else the fastest. A result with no bound and no peer is left out. */
function shown(result: Result): Result[] {
  const [ours, ...others] = result.figures;
  const peers = others.filter(({ name }) => !isOurs(name)).sort((a, b) => ratio(result, a) - ratio(result, b));
  const aimed = others.filter(({ target }) => target !== undefined);
  const figures = [ours, ...(aimed.length > 0 ? aimed : result.isCost ? [] : peers.slice(0, 1))];
  return figures.length > 1 || result.limit !== undefined ? [{ ...result, figures }] : [];
}

const reports = [readReport('bench'), readReport('load')];
const saved = reports.flatMap((report) => report.results);
const results = SHOWN.flatMap((id) => saved.filter((result) => result.id === id)).flatMap(shown);
const conditions = new Set(reports.map(({ machine, date }) => `Measured on ${date}: ${machine}.`));
const table = [HEADINGS, HEADINGS.map(() => '---'), ...results.flatMap(linesOf)].map(
  (cells) => `| ${cells.join(' | ')} |`,
);

const page = readFileSync(PAGE, 'utf8');
if (!GENERATED.test(page)) throw new Error('docs/performance.md has lost the two comments around its table.');
writeFileSync(
  PAGE,
  page.replace(GENERATED, () => `\n${[...conditions, '', ...table].join('\n')}\n\n`),
);
writeFileSync(CHART, chartOf(results));
console.log('Wrote docs/performance.md and docs/performance.svg.');
