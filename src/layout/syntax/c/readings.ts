import type { Order } from '../../../kernels/types.js';
import { readCSharp } from '../csharp/index.js';
import { readDeclarations, SeemsCpp } from './declarations/index.js';
import type { Declared } from './declared.js';
import { environmentOf, NO_MACROS } from './known/macros.js';
import { isCSharp } from './languages.js';
import { Meter } from './meter.js';
import type { HeaderOptions } from './options.js';
import type { Supposition } from './preprocess/conditions.js';
import { type Definitions, readDefineOption, readDefinitions } from './preprocess/definitions.js';
import { Files } from './preprocess/files.js';
import { type Preprocessed, preprocess } from './preprocess/index.js';
import { type Target, targetOf } from './target.js';

export type ReadingOptions = HeaderOptions & { readonly order?: Order };

/** What a header declares, for one setting of its macros. */
export interface Reading extends Preprocessed {
  readonly declared: readonly Declared[];
}

/** A text in C, C++ or C#, which can be read again with other macros. */
export class Header {
  readonly meter = new Meter();
  readonly files: Files;
  readonly target: Target;
  readonly #pack: number | undefined;
  readonly #given: Definitions;
  #language: 'c' | 'c++' | 'c#';

  constructor(text: string, { abi = 'lp64', order = 'le', includes, define = '', pack }: ReadingOptions) {
    this.target = targetOf(abi, order);
    this.#pack = pack;
    this.#given = readDefineOption(define);
    this.files = new Files(text, includes, this.meter);
    this.#language = isCSharp(this.files.main.tokens) ? 'c#' : this.#given.get('__cplusplus') ? 'c++' : 'c';
  }

  /** The text is taken for C until it holds something that only C++ has. */
  read(supposed: Supposition = new Map()): Reading {
    const language = this.#language;
    try {
      return this.#readAs(language, supposed);
    } catch (thrown) {
      if (!(thrown instanceof SeemsCpp)) throw thrown;
      if (supposed.size === 0) this.#language = 'c++';
      return this.#readAs('c++', supposed);
    }
  }

  #readAs(language: 'c' | 'c++' | 'c#', supposed: Supposition): Reading {
    const { files, meter } = this;
    const target = this.target;
    const lines = [...supposed].map(([name, value]) => `${name} ${value}`);
    if (language === 'c++') lines.push('__cplusplus 201703L', '__GNUG__ 12');
    const given = new Map([...readDefinitions(lines), ...this.#given]);
    meter.spend(given.size, files.main.tokens[0]);
    const isSharp = language === 'c#';
    const style = isSharp ? 'csharp' : target.abi === 'llp64' ? 'microsoft' : 'gcc';
    const environment = isSharp ? NO_MACROS : environmentOf(target);
    const text = preprocess({ files, meter, environment, given, pack: this.#pack, style });
    const declared = isSharp
      ? readCSharp(text, target, meter, this.#pack)
      : readDeclarations(text, target, meter, language === 'c++');
    return { ...text, declared };
  }
}
