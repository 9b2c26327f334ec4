import type { Meter } from '../meter.js';
import type { Includes, Inclusion } from '../options.js';
import { type SourceFile, type Token, tokenize } from '../tokens.js';

export interface ScannedFile {
  readonly file: SourceFile;
  readonly tokens: readonly Token[];
  /** It was included as `<name>`. */
  readonly isSystem: boolean;
  /** The macro of an `#ifndef` around all of it, once that is known. */
  guard?: string;
}

/** Asking the file system costs as much as this many tokens. */
const LOOKUP_STEPS = 200;

/** A header and the files that it includes, each cut into tokens once, however often it is read. */
export class Files {
  readonly main: ScannedFile;
  readonly #includes: Includes | undefined;
  readonly #meter: Meter;
  readonly #byPath = new Map<string, ScannedFile>();
  readonly #byInclusion = new Map<string, ScannedFile | undefined>();

  constructor(text: string, includes: Includes | undefined, meter: Meter) {
    this.#includes = includes;
    this.#meter = meter;
    this.main = this.#scan({ text }, false);
  }

  get hasIncluded(): boolean {
    return this.#byPath.size > 0;
  }

  /** `spelled` is `"name"` or `<name>`. */
  find(spelled: string, directive: Token): ScannedFile | undefined {
    const [, quoted, angled] = /^(?:"([^"]+)"|<([^>]+)>)/.exec(spelled) ?? [];
    const name = quoted ?? angled;
    if (!name) return undefined;
    const form = directive.text.endsWith('_next') ? 'next' : quoted ? 'quoted' : 'angled';
    const inclusion: Inclusion = { name, form, from: form === 'angled' ? undefined : directive.file.path };
    const key = JSON.stringify(inclusion);
    if (!this.#byInclusion.has(key)) this.#byInclusion.set(key, this.#load(inclusion, directive));
    return this.#byInclusion.get(key);
  }

  #load(inclusion: Inclusion, includedAt: Token): ScannedFile | undefined {
    this.#meter.spend(LOOKUP_STEPS, includedAt);
    const found = this.#includes?.(inclusion);
    if (!found) return undefined;
    const scanned =
      this.#byPath.get(found.path) ??
      this.#scan({ ...found, name: inclusion.name, includedAt }, inclusion.form !== 'quoted');
    this.#byPath.set(found.path, scanned);
    return scanned;
  }

  #scan(file: SourceFile, isSystem: boolean): ScannedFile {
    return { file, isSystem, tokens: tokenize(file, this.#meter) };
  }
}
