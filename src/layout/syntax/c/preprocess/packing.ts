import { Cursor } from '../cursor.js';
import { attempt, Refusal, refuse, shown } from '../refusal.js';
import { spell, type Token } from '../tokens.js';

const UNPACKED = Number.POSITIVE_INFINITY;
/** The other pragmas that move fields. */
const MOVING_PRAGMA = /^(?:scalar_storage_order|ms_struct|options align|align|enum|enumsalwaysint|bitfields?)\b/;

/** Follows `#pragma pack`. One that cannot be followed matters only to the structs that it would pack. */
export class Packing {
  #current: number | Refusal;
  readonly #saved: { readonly label: string | undefined; readonly pack: number | Refusal }[] = [];
  /** The option `pack` stands for a push that the text may have lost. */
  #mayPopOnce: boolean;
  readonly #atBraces = new Map<number, number | Refusal>();
  #lastBrace = -1;
  #strayPop: { readonly refusal: Refusal; readonly after: number } | undefined;

  constructor(pack: number | undefined) {
    this.#current = pack ?? UNPACKED;
    this.#mayPopOnce = pack !== undefined;
  }

  /** As in GCC, what counts for a struct is the packing at its closing brace. */
  noteBrace(index: number): void {
    if (this.#current !== UNPACKED) this.#atBraces.set(index, this.#current);
    this.#lastBrace = index;
  }

  at(brace: number): number | Refusal {
    if (this.#strayPop && brace <= this.#strayPop.after) return this.#strayPop.refusal;
    return this.#atBraces.get(brace) ?? UNPACKED;
  }

  /** Whether this pragma can move fields. */
  static isMovedBy(words: readonly Token[]): boolean {
    return words[0]?.text === 'pack' || MOVING_PRAGMA.test(spell(words.slice(0, 2)));
  }

  /** For a pragma that can move fields. */
  pragma(words: readonly Token[], isMacro: (name: string) => boolean): void {
    const outcome = attempt(() => this.#follow(Cursor.over(words, words[0]), isMacro));
    if (outcome instanceof Refusal) this.#current = outcome;
  }

  /** Windows sets packing by including these headers. Tells whether this is one. */
  include(name: string, directive: Token): boolean {
    const [found, size] = /\b(?:pshpack([1248]|16)|poppack)\b/i.exec(name) ?? [];
    if (size) this.#push(undefined, Number(size));
    else if (found) this.#pop(undefined, directive);
    return found !== undefined;
  }

  #follow(cursor: Cursor, isMacro: (name: string) => boolean): void {
    if (!cursor.accept('pack')) refuse(cursor.peek(), 'of the pragmas that move fields, only pack is supported');
    cursor.expect('(', 'after #pragma pack');
    if (cursor.sees('show')) return;
    const action = cursor.accept('push') ?? cursor.accept('pop');
    // GCC takes a macro for a label here, where other compilers take its value.
    const isLabel = action && cursor.sees(',') && cursor.peek(1).kind === 'name' && !isMacro(cursor.peek(1).text);
    const label = isLabel && cursor.accept(',') ? cursor.next().text : undefined;
    if (action?.text === 'push') this.#push(label, this.#current);
    else if (action) this.#pop(label, action);
    if (action ? cursor.accept(',') : !cursor.sees(')')) {
      const size = cursor.next();
      if (!/^(?:0|1|2|4|8|16)$/.test(size.text)) {
        refuse(size, `#pragma pack takes 1, 2, 4, 8 or 16, written as a number, not ${shown(size)}`);
      }
      this.#current = Number(size.text) || UNPACKED;
    } else if (!action) this.#current = UNPACKED;
    cursor.expect(')', 'to end #pragma pack');
    cursor.accept(';');
    if (!cursor.done) cursor.refuse('a line end after #pragma pack');
  }

  #push(label: string | undefined, pack: number | Refusal): void {
    this.#saved.push({ label, pack: this.#current });
    this.#current = pack;
  }

  #pop(label: string | undefined, token: Token): void {
    let saved = this.#saved.pop();
    while (saved && label !== undefined && saved.label !== label) saved = this.#saved.pop();
    this.#current = saved?.pack ?? UNPACKED;
    if (saved) return;
    const detail = 'this pop has no push before it; paste the #pragma pack(push, N) line too, or give the option pack';
    if (!this.#mayPopOnce) this.#strayPop = { refusal: new Refusal(token, detail), after: this.#lastBrace };
    this.#mayPopOnce = false;
  }
}
