import type { FieldNamed, IsOptional, NumberBase, Parts, PartsOf, RecordBase, TypeIn } from './grammar.js';
import type { Numeric } from './numbers.js';
import type { Group, Levels, Turns } from './tokens.js';

type Anything = number | boolean | string | null;
type Comparing = '==' | '!=' | '<' | '<=' | '>' | '>=' | '&&' | '||';
type Arithmetic = '*' | '/' | '%' | '+' | '-' | '<<' | '>>' | '&' | '^' | '|' | '~';

/** What the path leads to. Every field of its name in `Fields` counts, which spares finding the nearest. */
type Reached<Path extends string, Fields, Scope, Left> = Left extends `.${infer Less}`
  ? Path extends `${infer Name}.${infer Rest}`
    ? Within<FieldNamed<Name, Fields>, Rest, Scope, Less>
    : Held<FieldNamed<Path, Fields>, Scope, Less>
  : Anything;

type Absence<Field, Scope> = true extends IsOptional<Field, Scope> ? null : never;

type Within<Field, Path extends string, Scope, Left> = Field extends unknown
  ? PartsOf<TypeIn<Field>, Scope> extends Parts<RecordBase<(infer Entries)[]>, []>
    ? Reached<Path, Entries, Scope | Entries, Left> | Absence<Field, Scope>
    : Anything
  : never;

type Held<Field, Scope, Left> = Field extends `${string} ${infer Mark} ${string}`
  ? Mark extends '='
    ? Computed<Field, Scope, Left> | Absence<Field, Scope>
    : PartsOf<TypeIn<Field>, Scope> extends Parts<infer Base, infer Counts, infer Traits>
      ?
          | (Traits extends 'null' | 'if' ? null : never)
          | (Base extends NumberBase | 'bytes'
              ? number
              : Base extends 'bool'
                ? boolean
                : Base extends 'text' | 'character' | 'uuid'
                  ? string
                  : Counts extends []
                    ? Anything
                    : number)
      : Anything
  : never;

/** The value of operands joined by operators, with no `?` among them. */
type Joined<Operands, Operators> = [Operators] extends [never]
  ? [Operands] extends [never]
    ? Anything
    : Operands
  : [Extract<Operators, Comparing>] extends [never]
    ? (Operators extends '!' ? boolean : number) | Extract<Operands, null>
    : boolean | Extract<Operands, null>;

type Nested<Text, Scope, Left> = Left extends `.${infer Less}` ? Evaluated<Text, Scope, Less> : Anything;

/** The first operand's value, and the tokens after it. */
type Operand<Token extends string, Rest extends string, Scope, Left> =
  Group<`${Token} ${Rest}`, '('> extends [(infer Inside)[], infer After]
    ? [Nested<Inside, Scope, Left>, After]
    : Group<Rest, '('> extends [(infer Given)[], infer After]
      ? Group<After, '{'> extends [(infer Rows)[], infer Last]
        ? [Nested<TypeIn<Rows>, Scope, Left> | Extract<Nested<Given, Scope, Left>, null>, Last]
        : [number | Extract<Nested<Given, Scope, Left>, null>, After]
      : Group<Rest, '['> extends [unknown, infer After]
        ? [Anything, After]
        : [
            (
              | Reached<Token, Scope, Scope, Left>
              | (Token extends Numeric ? number : Token extends `"${string}` ? string : never)
              | (Token extends 'true' | 'false' ? boolean : never)
            ),
            Rest,
          ];

/** What comes before a `?` only chooses. `Arms` are the values that it chooses from. */
type Evaluated<Text, Scope, Left, Arms = never, Operands = never, Operators = never, Steps = Turns> = Text extends
  | ''
  | `unit "${string}`
  ? Arms | Joined<Operands, Operators>
  : [Text, Steps] extends [`${infer Token} ${infer Rest}`, `.${infer Less}`]
    ? Token extends '?'
      ? Evaluated<Rest, Scope, Left, Arms, never, never, Less>
      : Token extends ':'
        ? Evaluated<Rest, Scope, Left, Arms | Joined<Operands, Operators>, never, never, Less>
        : Token extends Comparing | Arithmetic | '!'
          ? Evaluated<Rest, Scope, Left, Arms, Operands, Operators | Token, Less>
          : [Token, FieldNamed<'if', Scope>] extends ['if', never]
            ? Arms | Joined<Operands, Operators>
            : Operand<Token, Rest, Scope, Left> extends [infer Value, infer After]
              ? Evaluated<After, Scope, Left, Arms, Operands | Value, Operators, Less>
              : Anything
    : Anything;

/** The value of a computed field: a number, a bool or text, and null where it uses something that may be missing. */
export type Computed<Field, Scope, Left = Levels> = Field extends `${string} = ${infer Expression}`
  ? Evaluated<Expression, Exclude<Scope, Field>, Left>
  : never;
