import { BytelaneError } from '../../errors.js';

/** The part of Python's literals that a header uses. Tuples and lists are both arrays. */
export type PythonValue = string | number | boolean | PythonValue[] | Map<PythonValue, PythonValue>;

const MAX_DEPTH = 80;
const TOKEN = /\s*(?:[ub]?'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|(\d{1,20})L?|(True|False|[{}[\](),:]))/y;
const CLOSERS: Readonly<Record<string, string>> = { '{': '}', '[': ']', '(': ')' };

export function badNpy(what: string): BytelaneError {
  return new BytelaneError('BAD_TEXT', `the input is not a valid .npy file: ${what}`);
}

export function parseLiteral(text: string): PythonValue {
  let at = 0;
  const next = (): RegExpExecArray => {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text);
    if (!token) throw damaged();
    at = TOKEN.lastIndex;
    return token;
  };
  const damaged = (): BytelaneError => badNpy(`its header is damaged at character ${at + 1}`);
  const parse = ([, single, double, digits, mark]: RegExpExecArray, depth: number): PythonValue => {
    if (mark === undefined) return single ?? double ?? Number(digits);
    if (mark === 'True' || mark === 'False') return mark === 'True';
    const closer = CLOSERS[mark];
    if (!closer || depth > MAX_DEPTH) throw damaged();
    const list: PythonValue[] = [];
    const map = new Map<PythonValue, PythonValue>();
    for (let token = next(); token[4] !== closer; ) {
      const value = parse(token, depth + 1);
      if (mark !== '{') list.push(value);
      else if (next()[4] === ':') map.set(value, parse(next(), depth + 1));
      else throw damaged();
      token = next();
      if (token[4] === ',') token = next();
      else if (token[4] !== closer) throw damaged();
    }
    return mark === '{' ? map : list;
  };
  const literal = parse(next(), 0);
  if (text.slice(at).trim() !== '') throw damaged();
  return literal;
}
