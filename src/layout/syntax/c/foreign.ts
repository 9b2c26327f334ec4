import { fail, type Token, type TokenCursor } from '../source.js';

// What real headers hold beside types: prototypes, which are passed over, and names that only a compiler would know.

const INSTEAD: ReadonlyMap<string, string> = new Map([
  ['_Alignas', 'write __attribute__((aligned(N)))'],
  ['alignas', 'write __attribute__((aligned(N)))'],
  ['__declspec', 'write __attribute__((aligned(N)))'],
  ['_Pragma', 'write #pragma on a line of its own'],
  ['_Static_assert', 'remove the assertion'],
  ['static_assert', 'remove the assertion'],
  ['class', 'write struct, with its data members only'],
  ['inline', 'remove the function, and keep only the types'],
  ['std', 'remove std::'],
  ['wchar_t', 'write WCHAR on Windows, and uint32_t elsewhere'],
  ['time_t', 'its size depends on the C library, so write int64_t or int32_t'],
  ['off_t', 'its size depends on the build, so write int64_t or int32_t'],
  ['__int64', 'write int64_t or uint64_t'],
  ['__int32', 'write int32_t or uint32_t'],
]);

/** Such a name is almost surely a macro from another header, and taking it for a name would move fields. */
const PACKING_MACRO =
  /^__\w*(?:packed|aligned)|^__\w*(?:PACKED|ALIGNED)|(?:^|_)PACKED_*$|(?:^|_)PACK(?:ED)?_(?:ATTR\w*|STRUCT\w*|BEGIN|END)_*$|ATTR\w*_PACK_*$/;

export function refuseUnsupported(token: Token): void {
  const instead = INSTEAD.get(token.text);
  if (instead) fail(token, `${token.text} is not supported; ${instead}`);
}

function refuseMacro(token: Token, otherwise = ''): never {
  const advice = `write __attribute__((packed)) or aligned(N), or paste its #define above${otherwise}`;
  return fail(token, `${token.text} is not defined here; ${advice}`);
}

export function refusePackingMacro(token: Token | undefined): void {
  if (token && PACKING_MACRO.test(token.text)) refuseMacro(token);
}

/** For a variable's name after a definition. The layout needs no variable, so any doubt is worth a refusal. */
export function refuseStrayMacro(token: Token): void {
  if (/^__|^[^a-z]*$/.test(token.text)) refuseMacro(token, '; if it is a variable, remove it');
}

/** Passes over a function's prototype if one is next, whatever types it names. */
export function skipPrototype(cursor: TokenCursor): boolean {
  let [length, opener] = [0, -1];
  for (; !cursor.sees(';', length); length++) {
    const { kind, text } = cursor.peek(length);
    if (kind === 'end' || text === '{' || text === '}' || text === '=' || text === 'typedef') return false;
    if (text === '(' && opener < 0) opener = length;
  }
  // A call with no type before it, or in capitals, may be a macro that changes the packing.
  if (opener < 2 || !cursor.sees(')', length - 1) || !/^_?[A-Za-z]\w*[a-z]|^[a-z]/.test(cursor.peek(opener - 1).text))
    return false;
  if (cursor.sees('_Pragma', opener - 1)) return false;
  for (let left = length + 1; left > 0; left--) cursor.next();
  return true;
}
