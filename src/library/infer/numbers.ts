import type { Levels, Turns } from './tokens.js';

type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';

export type Numeric = `${Digit | `.${Digit}`}${string}`;

type Below<Limit, Found extends number[] = []> = Found['length'] extends Limit
  ? Found[number]
  : Below<Limit, [...Found, Found['length']]>;

type Range<From, Limit> = `${Exclude<Below<Limit>, Below<From>>}`;

/** 0 to 255. A switch's default branch has those that its other branches leave, which lets the selector narrow. */
export type Byte = Below<256>;

type CharactersOf<Text, Found = ''> = Text extends `${infer Char}${infer Rest}`
  ? CharactersOf<Rest, Found | Char>
  : Found;

/** The values of `ascii[1]`, which serve as those of `Byte` do. */
export type AsciiCharacter =
  | CharactersOf<'\x01\x02\x03\x04\x05\x06\x07\b\t\n\v\f\r\x0e\x0f\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a\x1b\x1c\x1d\x1e\x1f\x7f'>
  | CharactersOf<' !"#$%&\'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~'>;

type IntegerArray<Bits, Arrays extends unknown[]> =
  Bits extends Range<1, 9>
    ? Arrays[0]
    : Bits extends Range<9, 17>
      ? Arrays[1]
      : Bits extends Range<17, 33>
        ? Arrays[2]
        : Bits extends Range<33, 54>
          ? Float64Array
          : Bits extends Range<54, 65>
            ? Arrays[3]
            : Bits extends `${bigint}`
              ? bigint[]
              : never;

type Unsigned<Bits> = IntegerArray<Bits, [Uint8Array, Uint16Array, Uint32Array, BigUint64Array]>;
type Signed<Bits> = IntegerArray<Bits, [Int8Array, Int16Array, Int32Array, BigInt64Array]>;

type Others = Record<'f16' | 'bf16' | 'f32' | 'float16' | 'bfloat16' | 'float32' | 'half' | 'float', Float32Array> &
  Record<'f64' | 'float64' | 'double' | 'varint' | 'svarint', Float64Array> & {
    byte: Uint8Array;
    varint64: BigUint64Array;
    svarint64: BigInt64Array;
  };

/** The list that holds numbers of the type with this name, in lower case; never where it is no number. */
export type ArrayNamed<Name> = Name extends keyof Others
  ? Others[Name]
  : Name extends `${infer Bare}${'be' | 'le' | 'cdab' | 'badc'}`
    ? Bare extends keyof Others
      ? Others[Bare]
      : IntegersNamed<Bare>
    : IntegersNamed<Name>;

type IntegersNamed<Name> = Name extends `uint${infer Bits}` | `bcd${infer Bits}`
  ? Unsigned<Bits>
  : Name extends `int${infer Bits}` | `sm${infer Bits}`
    ? Signed<Bits>
    : Name extends `u${infer Bits}`
      ? Unsigned<Bits>
      : Name extends `i${infer Bits}`
        ? Signed<Bits>
        : never;

/** The same for `digits[Length]` and its kin. */
export type NumeralArray<Name, Length> = Name extends 'decimal'
  ? Float64Array
  : Length extends '1' | '2'
    ? Uint8Array
    : Length extends '3' | '4'
      ? Uint16Array
      : Length extends Range<5, Name extends 'digits' ? 10 : 9>
        ? Uint32Array
        : Length extends Range<9, 16>
          ? Float64Array
          : never;

// The compiler reads decimal numbers only. Hex goes in bit by bit, doubling a list of decimal digits, lowest first.

type HighBits = Record<'0' | '1' | '2' | '3', '00'> &
  Record<'4' | '5' | '6' | '7', '01'> &
  Record<'8' | '9' | 'a' | 'b', '10'> &
  Record<'c' | 'd' | 'e' | 'f', '11'>;

type LowBits = Record<'0' | '4' | '8' | 'c', '00'> &
  Record<'1' | '5' | '9' | 'd', '01'> &
  Record<'2' | '6' | 'a' | 'e', '10'> &
  Record<'3' | '7' | 'b' | 'f', '11'>;

/** By the carry and the digit: the last digit of twice the digit plus the carry. */
type Twice = Record<'0', ['0', '2', '4', '6', '8', '0', '2', '4', '6', '8']> &
  Record<'1', ['1', '3', '5', '7', '9', '1', '3', '5', '7', '9']>;

type Doubled<
  Digits,
  Carry extends '0' | '1',
  Out extends string = '',
> = Digits extends `${infer Lowest extends Digit}${infer Rest}`
  ? Doubled<Rest, Lowest extends Range<0, 5> ? '0' : '1', `${Out}${Twice[Carry][Lowest]}`>
  : `${Out}${Carry extends '1' ? '1' : ''}`;

type FromHex<Hex, Bits = '', Digits = '', Left = Turns> = Bits extends `${infer Bit extends '0' | '1'}${infer Rest}`
  ? FromHex<Hex, Rest, Doubled<Digits, Bit>, Left>
  : Hex extends ''
    ? Reversed<Digits>
    : [Hex, Left] extends [`${infer Char extends keyof HighBits}${infer Rest}`, `${Levels}${infer Less}`]
      ? FromHex<Rest, `${HighBits[Char]}${LowBits[Char]}`, Digits, Less>
      : 'no number';

type Reversed<Text, Out extends string = ''> = Text extends `${infer Char}${infer Rest}`
  ? Reversed<Rest, `${Char}${Out}`>
  : Out extends ''
    ? '0'
    : Out;

type Decimal<Token> = Token extends `0${'x' | 'X'}${infer Hex}` ? FromHex<Lowercase<Hex>> : Token;

type Exactly<Text> = Text extends `${bigint}` & `${infer Value extends number}`
  ? number extends Value
    ? never
    : Value
  : never;

/** The integer that these tokens are; never where they are something else. */
export type IntegerIn<Text> = Text extends `- ${infer Token} `
  ? Exactly<`-${Decimal<Token>}`>
  : Text extends `${infer Token} `
    ? Exactly<Decimal<Token>>
    : never;
