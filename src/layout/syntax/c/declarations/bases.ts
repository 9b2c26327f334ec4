import type { DeclaredMember } from '../records.js';
import { refuse } from '../refusal.js';
import { sized } from '../types.js';
import type { Context } from './context.js';
import { refuseVirtual } from './functions.js';
import { type Scope, scopeOf } from './scope.js';
import { readNamedType } from './specifiers.js';

/** What follows the colon of a derived class. Its `scope` gains the names of the bases. */
export function readBases(context: Context, scope: Scope): DeclaredMember[] {
  const { cursor, target } = context;
  const bases: DeclaredMember[] = [];
  do {
    while (/^(?:public|private|protected)$/.test(cursor.peek().text)) cursor.next();
    const token = cursor.peek();
    if (token.text === 'virtual') refuseVirtual(token);
    const named = readNamedType(context);
    const type = sized(named, token);
    if (type.form !== 'record') refuse(token, 'a base must be a struct or a class; check its name');
    const { size, dataSize } = type;
    if (target.abi === 'llp64' && (dataSize === 0 ? bases.length > 0 : dataSize < size)) {
      refuse(token, 'MSVC and MinGW differ in how much room this base takes; make it a member');
    }
    const inherited = scopeOf(named);
    if (inherited) scope.imports.push(inherited);
    bases.push({ type, token, isNamed: false, baseSize: dataSize });
  } while (cursor.accept(','));
  if (!cursor.sees('{')) cursor.refuse('"{" after the base classes');
  return bases;
}
