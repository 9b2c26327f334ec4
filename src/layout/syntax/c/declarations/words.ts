import { Refusal } from '../refusal.js';
import { type Token, wordsOf } from '../tokens.js';

export const TYPE_KEYWORDS = wordsOf(`void char short int long float double signed __signed __signed__ unsigned _Bool
  __int128 _Complex __complex__`);
export const TAG_KEYWORDS = wordsOf('struct union enum');
export const QUALIFIERS = wordsOf(`const __const __const__ volatile __volatile __volatile__ restrict __restrict
  __restrict__ __extension__`);
export const STORAGE = wordsOf('typedef extern static register __inline __inline__ _Noreturn __thread _Thread_local');
/** In C these may be names, so they count only before another word. */
export const SOFT_STORAGE = wordsOf(`inline constexpr consteval constinit thread_local virtual explicit friend mutable
  typename`);
export const ATTRIBUTE_KEYWORDS = wordsOf('__attribute__ __attribute __declspec _Alignas alignas __asm__ __asm asm');
/** Macros from other headers that always mean `__attribute__((packed))`. */
export const PACKING_WORDS = wordsOf(`__packed __packed__ __PACKED PACKED ATTR_PACKED ATTRIBUTE_PACKED TU_ATTR_PACKED
  PACK_STRUCT_STRUCT`);

const RESERVED = new Set([
  ...TYPE_KEYWORDS,
  ...TAG_KEYWORDS,
  ...QUALIFIERS,
  ...STORAGE,
  'sizeof',
  '__attribute__',
  '__attribute',
]);

export function isName({ kind, text }: Token): boolean {
  return kind === 'name' && !RESERVED.has(text);
}

/** Such a name is almost surely a macro from another header, and taking it for a name would move fields. */
const PACKING_MACRO =
  /^__\w*(?:packed|aligned|PACKED|ALIGNED)|(?:^|_)PACKED_*$|(?:^|_)PACK(?:ED)?_(?:ATTR\w*|STRUCT\w*|BEGIN|END)_*$|ATTR\w*_PACK_*$|^_\w*packed_$/;
const LONGEST_MACRO = 80;

function wordsIn(name: string): string[] {
  return name.length > LONGEST_MACRO
    ? []
    : (name.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g) ?? []).map((word) => word.toLowerCase());
}

export function isPackingMacro({ text }: Token): boolean {
  return text.length <= LONGEST_MACRO && PACKING_MACRO.test(text);
}

/** For the name of a variable after a closing brace. The layout needs no variable, so less doubt is enough. */
export function isDoubtfulVariable({ text }: Token): boolean {
  return text.startsWith('__') || wordsIn(text).at(-1) === 'packed' || /PACK(?!ET)|ALIGN/.test(text);
}

/** For an undefined macro between declarations: whether it seems to start packing, to end it, or neither. */
export function packingRole({ text }: Token): 'starts' | 'ends' | undefined {
  const words = wordsIn(text);
  if (!words.some((word) => /^(?:(?:push|pop|un)?pack(?:ed|ing|push|pop|on|off)?|align(?:ed|ment)?)$/.test(word)))
    return undefined;
  return words.some((word) => /end$|pop|^reset$|^restore$|off$|^unpack/.test(word)) ? 'ends' : 'starts';
}

export function undefinedMacro(token: Token, otherwise = ''): Refusal {
  const advice = `write __attribute__((packed)) or aligned(N), or paste its #define above${otherwise}`;
  return new Refusal(token, `${token.text} is not defined here; ${advice}`);
}
