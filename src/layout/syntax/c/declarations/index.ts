import { type Declared, Origin } from '../declared.js';
import { environmentOf } from '../known/macros.js';
import { knownDeclarations } from '../known/types.js';
import { Meter, tooLarge } from '../meter.js';
import { Files } from '../preprocess/files.js';
import { type Preprocessed, preprocess } from '../preprocess/index.js';
import { perTarget, type Target } from '../target.js';
import { numberType, opaqueType, type Sized } from '../types.js';
import { Context } from './context.js';
import { Scope, scopeOf } from './scope.js';
import { readStatement } from './statements.js';
import { ATTRIBUTE_KEYWORDS, isName, PACKING_WORDS, packingRole, SOFT_STORAGE, undefinedMacro } from './words.js';

export { SeemsCpp } from './context.js';

const MAX_NAMESPACES = 64;
const STATEMENT_WORDS = /^(?:class|using|template|namespace|static_assert|_Static_assert|_Atomic|auto|std)$/;

/** Reads the head of a namespace or of `extern "C" {`, if one is next, and gives the scope inside. */
function enterBlock(context: Context): Scope | undefined {
  const { cursor } = context;
  if (cursor.sees('extern') && cursor.peek(1).kind === 'quoted') {
    cursor.index += 2;
    return cursor.accept('{') && context.scope;
  }
  const isInline = cursor.sees('inline') && cursor.sees('namespace', 1);
  if (!isInline && (!cursor.sees('namespace') || cursor.sees('=', 2) || context.meaningOf(cursor.peek())))
    return undefined;
  context.needsCpp();
  cursor.index += isInline ? 2 : 1;
  let { scope } = context;
  let depth = 0;
  do {
    if (!isName(cursor.peek())) break;
    const { text } = cursor.next();
    if (++depth > MAX_NAMESPACES) tooLarge(cursor.peek(), `namespaces may nest ${MAX_NAMESPACES} deep; flatten them`);
    const known = scope.names.get(text);
    const inner = (known?.form === 'namespace' && known.scope) || new Scope(scope, text);
    if (isInline && !known) scope.imports.push(inner);
    scope.names.set(text, { form: 'namespace', scope: inner });
    scope = inner;
  } while (cursor.accept('::'));
  cursor.skipTo('{', ';');
  return cursor.accept('{') && scope;
}

/** `namespace short = a::long::name;` */
function readNamespaceAlias(context: Context): boolean {
  const { cursor } = context;
  if (!cursor.sees('namespace') || !cursor.sees('=', 2) || cursor.peek(3).kind !== 'name') return false;
  const name = cursor.peek(1).text;
  cursor.index += 3;
  const scope = scopeOf(context.readReference('a namespace').meaning);
  if (scope) context.scope.names.set(name, { form: 'namespace', scope });
  return true;
}

/** Passes over an undefined macro that stands on a line of its own, such as `G_BEGIN_DECLS` or `DECLARE(x)`. */
function passStrayMacro(context: Context): boolean {
  const { cursor } = context;
  const token = cursor.peek();
  const { text } = token;
  const isKeyword = STATEMENT_WORDS.test(text) || SOFT_STORAGE.has(text) || ATTRIBUTE_KEYWORDS.has(text);
  if (!isName(token) || isKeyword || PACKING_WORDS.has(text) || context.meaningOf(token)) return false;
  const end = cursor.sees('(', 1) ? cursor.after(cursor.index + 1) : cursor.index + 1;
  const next = cursor.tokens[end];
  if (next.text !== ';' && (next.gap !== 'line' || next.kind === 'mark')) return false;
  // Around a definition, it may do anything to it.
  if (cursor.tokens.slice(cursor.index, end).some((each) => each.text === '{')) return false;
  const role = packingRole(token);
  if (role) context.packingDoubt = role === 'starts' ? undefinedMacro(token) : undefined;
  context.origin.names.add(text);
  cursor.index = end;
  return true;
}

function readAll(context: Context): void {
  const { cursor, meter } = context;
  const enclosing: Scope[] = [];
  meter.spend(cursor.tokens.length, cursor.peek());
  while (!cursor.done) {
    if (cursor.accept(';')) continue;
    if (cursor.accept('}')) {
      context.scope = enclosing.pop() ?? context.scope;
      continue;
    }
    context.origin = new Origin(cursor.index);
    const inner = enterBlock(context);
    if (inner) {
      if (enclosing.push(context.scope) > MAX_NAMESPACES) {
        tooLarge(cursor.peek(), `namespaces may nest ${MAX_NAMESPACES} deep; flatten them`);
      }
      context.scope = inner;
    } else if (!readNamespaceAlias(context) && !passStrayMacro(context)) readStatement(context);
    context.origin.end = cursor.index;
  }
}

const knownScope = perTarget((target) => {
  const meter = new Meter();
  const files = new Files(knownDeclarations(target), undefined, meter);
  const text = preprocess({
    files,
    meter,
    environment: environmentOf(target),
    given: new Map(),
    pack: undefined,
    style: 'gcc',
  });
  const context = new Context(text, target, meter, new Scope(), false);
  const primitives: Record<string, Sized> = {
    _Float16: numberType('float', 2, target),
    __fp16: numberType('float', 2, target),
    _Float64: numberType('float', 8, target),
    _Float128: opaqueType('bytes', 16, 16),
    __utf16: { ...numberType('uint', 2, target), encoding: 'utf16' },
    __guid: opaqueType('guid', 16, Math.min(4, target.numberAlign)),
  };
  for (const [name, type] of Object.entries(primitives)) context.global.names.set(name, { form: 'alias', type });
  readAll(context);
  // No header's conditions bear on these.
  for (const meaning of [...context.global.names.values(), ...context.global.tags.values()]) {
    Object.assign(meaning, { origin: undefined });
  }
  return context.global;
});

/** The types that preprocessed C or C++ declares, in the order in which they end. */
export function readDeclarations(text: Preprocessed, target: Target, meter: Meter, isCpp: boolean): Declared[] {
  const context = new Context(text, target, meter, knownScope(target), isCpp);
  readAll(context);
  return context.declared;
}
