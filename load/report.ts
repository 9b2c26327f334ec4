// `npm run report`: writes the saved results into docs/performance.md, and draws its chart.
import { readFileSync, writeFileSync } from 'node:fs';
import { chartOf } from './harness/chart.js';
import { readReport } from './harness/results.js';
import { HEADINGS, linesOf } from './harness/table.js';

const PAGE = new URL('../docs/performance.md', import.meta.url);
const CHART = new URL('../docs/performance.svg', import.meta.url);
const GENERATED = /(?<=<!-- Written by npm run report\. -->\n).*(?=<!-- End of results\. -->)/s;

const reports = [readReport('bench'), readReport('load')];
const results = reports.flatMap((report) => report.results);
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
