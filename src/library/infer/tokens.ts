// The compiler stops with an error at 1,000 turns of a loop or 100 nested types. So every loop here counts its turns
// and gives up in time, and what is nested stays text until the compiler asks for it.

type Times4<Text extends string> = `${Text}${Text}${Text}${Text}`;

/** A loop takes one dot at each turn. */
export type Turns = Times4<Times4<Times4<Times4<'..'>>>>;

/** For what nests, rather than loops. */
export type Levels = '......';

/** Of `Turns` tokens and spaces each: 12,288, or about 30,000 characters outside comments. */
type Rounds = Times4<Levels>;

type LineEnd = '\n' | '\r';
type Space = ' ' | '\t' | '\v' | '\f' | '\u00a0' | '\u200b' | '\ufeff' | '\u202f' | '\u3000';
type Opener = '{' | '(' | '[';
type Closer = '}' | ')' | ']';
export type Mark = ':' | '=' | '@' | '*' | '/' | '%' | '+' | '-' | '<' | '>' | '&' | '^' | '|' | '!' | '~' | '?';
export type Pair = '<<' | '>>' | '<=' | '>=' | '==' | '!=' | '&&' | '||';
type Quote = '"' | "'";
/** These belong to C, or join lines. */
type Foreign = ';' | '#' | '\\';
type Special = LineEnd | Space | Opener | Closer | Mark | Quote | Foreign | ',';

/** What came last: the possible end of an entry, that and a line end, or a mark that needs more. */
type Last = 'end' | 'line' | 'mark';

type AfterLine<Text> = Text extends `${infer Line}\n${infer Rest}`
  ? Line extends `${string}\r${infer More}`
    ? `\n${More}\n${Rest}`
    : `\n${Rest}`
  : Text extends `${string}\r${infer Rest}`
    ? `\n${Rest}`
    : '';

/** Quoted text as one token, and what follows it. Its spaces become line ends, which it cannot hold itself. */
type Quoted<Text, Closing, Token extends string = '"', Left = Turns> = [Text, Left] extends [
  `${infer Char}${infer Rest}`,
  `.${infer Less}`,
]
  ? Char extends Closing
    ? [`${Token}"`, Rest]
    : Text extends `\\${infer _Escaped}${infer After}`
      ? Quoted<After, Closing, `${Token}\\`, Less>
      : Quoted<Rest, Closing, `${Token}${Char extends ' ' ? '\n' : Char}`, Less>
  : undefined;

/** The text that a token stands for, with or without quotes; `string` where it has escapes. */
export type Unquoted<Token> = Token extends `${string}\\${string}`
  ? string
  : Token extends `${infer Before}\n${infer After}`
    ? Unquoted<`${Before} ${After}`>
    : Token extends `"${infer Text}"`
      ? Text
      : Token;

/** What goes before a token that may begin an entry: a line end there is a comma. */
type Gap<Before, Depth extends string> = Before extends 'line' ? ` ,${Depth} ` : ' ';

type Round<
  Text,
  Depth extends string,
  Before extends Last,
  Out extends string = '',
  Left = Turns,
> = Text extends `${infer Char}${infer Rest}`
  ? Left extends `.${infer Less}`
    ? Char extends ' '
      ? Round<Rest, Depth, Before, Out, Less>
      : Char extends Special
        ? Punctuated<Char, Rest, Depth, Before> extends [
            infer Next,
            infer Deeper extends string,
            infer Now extends Last,
            infer Token extends string,
          ]
          ? Round<Next, Deeper, Now, `${Out}${Token}`, Less>
          : undefined
        : // A framing needs no quotes, and its commas part nothing.
          Text extends `set framing${infer Value}`
          ? Round<AfterLine<Value>, Depth, 'end', `${Out}${Gap<Before, Depth>}set framing`, Less>
          : Word<Text> extends infer Token extends string
            ? Text extends `${Token}${infer After}`
              ? Round<After, Depth, 'end', `${Out}${Gap<Before, Depth>}${Token}`, Less>
              : undefined
            : undefined
    : [Text, Depth, Before, Out]
  : [Text, Depth, Before, Out];

/** The word that the text starts with. Words recur, so it is cut short first, for the compiler to remember them. */
type Word<Text> = Spelled<Text extends `${infer Start} ${string}` ? Start : Text>;

type Spelled<Text, Out extends string = '', Left = Turns> = Text extends `${infer Char}${infer Rest}`
  ? Char extends Special
    ? Out
    : Left extends `.${infer Less}`
      ? Spelled<Rest, `${Out}${Char}`, Less>
      : undefined
  : Out;

/** The state after a character that is no part of a word, and the token that it adds. */
type Punctuated<Char extends string, Rest extends string, Depth extends string, Before> = Char extends Space
  ? [Rest, Depth, Before, '']
  : Char extends LineEnd
    ? [Rest, Depth, Before extends 'mark' ? 'mark' : 'line', '']
    : Char extends ','
      ? [Rest, Depth, 'mark', ` ,${Depth}`]
      : Char extends Opener
        ? [Rest, `${Depth}#`, 'mark', `${[Char, Depth] extends ['{', ''] ? Gap<Before, ''> : ' '}${Char}${Depth}#`]
        : Char extends Closer
          ? Depth extends `#${infer Outer}`
            ? [Rest, Outer, 'end', ` )${Depth}`]
            : undefined
          : Char extends Quote
            ? Quoted<Rest, Char> extends [infer Token extends string, infer After]
              ? [After, Depth, 'end', `${Gap<Before, Depth>}${Token}`]
              : undefined
            : Char extends Mark
              ? Marked<Char, Rest, Depth, Before>
              : undefined;

type Marked<
  Char extends string,
  Rest extends string,
  Depth extends string,
  Before,
> = Rest extends `${infer Second}${infer After}`
  ? `${Char}${Second}` extends '//'
    ? [AfterLine<After>, Depth, Before, '']
    : `${Char}${Second}` extends '/*'
      ? After extends `${string}*/${infer Next}`
        ? [Next, Depth, Before, '']
        : undefined
      : `${Char}${Second}` extends Pair
        ? [After, Depth, 'mark', ` ${Char}${Second}`]
        : [Rest, Depth, 'mark', `${Char extends '-' ? Gap<Before, Depth> : ' '}${Char}`]
  : undefined;

/**
 * A layout's tokens, each followed by a space; undefined where it cannot be followed. Brackets and commas carry their
 * depth, so that one pattern finds the end of a group, and every closing bracket is `)`:
 *
 *     a: u8[2], b: { c: u8, d: u8 }   →   a : u8 [# 2 )# , b : {# c : u8 ,# d : u8 )#
 */
export type Tokens<
  Text,
  Depth extends string = '',
  Before extends Last = 'mark',
  Out extends string = '',
  Left = Rounds,
> = Text extends ''
  ? [Depth, Out] extends ['', ` ${infer All}`]
    ? `${All} `
    : undefined
  : [Round<Text, Depth, Before>, Left] extends [
        [infer Rest, infer Deeper extends string, infer Now extends Last, infer More extends string],
        `.${infer Less}`,
      ]
    ? Tokens<Rest, Deeper, Now, `${Out}${More}`, Less>
    : undefined;

/** The parts between separators; undefined where there are too many. */
export type Split<Text, Separator extends string, Parts extends unknown[] = []> = Text extends ''
  ? Parts
  : Parts['length'] extends 900
    ? undefined
    : Text extends `${infer Part}${Separator}${infer Rest}`
      ? Split<Rest, Separator, [...Parts, Part]>
      : [...Parts, Text];

/** The entries in the brackets that `Text` starts with, and what follows them. */
export type Group<Text, Opening extends Opener> = Text extends `${Opening}${infer Depth} ${infer Inside}`
  ? Inside extends `${infer Body})${Depth} ${infer Rest}`
    ? [Split<Body, `,${Depth} `>, Rest]
    : undefined
  : undefined;

/** Whether one of these tokens is among them. */
export type Has<Text extends string, Token extends string> = ` ${Text}` extends `${string} ${Token} ${string}`
  ? true
  : false;
