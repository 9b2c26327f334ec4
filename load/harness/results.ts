import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

/** What one contender scored, once a round. */
export interface Figure {
  readonly name: string;
  readonly samples: readonly number[];
  /** For a peer: how many times better bytelane aims to be. */
  readonly target?: number;
}

export interface Outcome {
  readonly unit: string;
  /** bytelane first, then what it is compared with. */
  readonly figures: readonly Figure[];
  /** For costs such as memory and delay, where less is better. */
  readonly isCost?: boolean;
  /** For a cost: what bytelane aims to stay under. */
  readonly limit?: number;
  /** Something that the reader must know, such as a peer that was skipped. */
  readonly note?: string;
}

export interface Result extends Outcome {
  readonly work: string;
}

/** One piece of work, measured in a process of its own. It yields several results where one run has several figures. */
export interface Row {
  /** What the filter argument matches. */
  readonly id: string;
  readonly work: string;
  /** It takes so long that a comparison of builds runs it only once. */
  readonly isLong?: boolean;
  measure(): Promise<Outcome | readonly Result[]>;
}

export interface Report {
  /** The processor, the runtime and the kernel path. */
  readonly machine: string;
  readonly date: string;
  /** Each with the id of its row. */
  readonly results: readonly (Result & { readonly id: string })[];
}

export type SuiteName = 'bench' | 'load';

const FOLDER = new URL('../results/', import.meta.url);

export function saveReport(suite: SuiteName, report: Report): void {
  mkdirSync(FOLDER, { recursive: true });
  const brief = (_key: string, value: unknown): unknown =>
    typeof value === 'number' ? Number(value.toPrecision(4)) : value;
  const results = report.results.map((result) => `    ${JSON.stringify(result, brief)}`).join(',\n');
  const head = `"machine": ${JSON.stringify(report.machine)},\n  "date": "${report.date}"`;
  writeFileSync(new URL(`${suite}.json`, FOLDER), `{\n  ${head},\n  "results": [\n${results}\n  ]\n}\n`);
}

export function readReport(suite: SuiteName): Report {
  const file = new URL(`${suite}.json`, FOLDER);
  if (!existsSync(file)) throw new Error(`There are no results yet: run \`npm run ${suite}\` without a filter.`);
  return JSON.parse(readFileSync(file, 'utf8'));
}

/** Whether a contender is bytelane, in any of its variants. */
export function isOurs(name: string): boolean {
  return name.startsWith('bytelane');
}

export function quantile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((left, right) => left - right);
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (sorted[Math.ceil(place)] - below) * (place % 1);
}

export function median(figure: Figure): number {
  return quantile(figure.samples, 0.5);
}

/** How many times better bytelane is than a peer. */
export function ratio({ figures: [ours], isCost }: Outcome, peer: Figure): number {
  return isCost ? median(peer) / median(ours) : median(ours) / median(peer);
}
