import { Fault } from '../../../bytes/fault.js';
import { fromHex, toHex } from '../../../bytes/hex.js';
import type { FixedType } from '../../../bytes/scalars.js';
import { textBytes } from '../../../bytes/text.js';
import { counted, didYouMean } from '../../../errors.js';
import { decimalToLane, isFloat } from '../../../kernels/floats.js';
import { unitSize } from '../../build.js';
import { typeName } from '../../explain.js';
import type { BytesNode, EnumNode, Literal, Node, TextNode } from '../../tree.js';
import { unquote } from '../literals.js';
import { fail, shown, type Token, type TokenCursor } from '../source.js';
import { isNumeral, readInteger, valuesOf } from './integers.js';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

function readQuoted(cursor: TokenCursor, example: string): string {
  return cursor.peek().kind === 'quoted' ? unquote(cursor.next()) : cursor.refuse(`quoted text, such as ${example}`);
}

function encoded(text: string, encoding: TextNode['encoding'], token: Token): Uint8Array {
  try {
    return textBytes(text, encoding);
  } catch (error) {
    if (error instanceof Fault) fail(token, `${shown(token)} ${error.message}`);
    throw error;
  }
}

function checkLength(node: TextNode | BytesNode, length: number, token: Token): void {
  const { count } = node;
  const most = count.kind === 'fixed' ? count.value : count.kind === 'prefix' ? valuesOf(count.node)?.max : undefined;
  const tooShort = node.kind === 'bytes' && count.kind === 'fixed' && length < count.value;
  if (tooShort || (most !== undefined && length > most)) {
    const has = counted(length, node.kind === 'bytes' ? 'byte' : 'code unit');
    fail(token, `${shown(token)} has ${has}, which does not suit ${typeName(node)}; change the length`);
  }
}

function readText(cursor: TokenCursor, node: TextNode): string {
  const token = cursor.peek();
  const text = readQuoted(cursor, '"RIFF"');
  if (text.includes('\0') && (node.count.kind === 'fixed' || node.count.kind === 'nul')) {
    fail(token, `${typeName(node)} ends at its first NUL, so it can never be ${shown(token)}; use bytes`);
  }
  checkLength(node, encoded(text, node.encoding, token).length / unitSize(node.encoding), token);
  return text;
}

/** `0xCAFE`, `"cafe"` or `"RIFF"`. Quoted text is hex unless only its characters make up the length. */
function readBytes(cursor: TokenCursor, node: BytesNode): string {
  const token = cursor.peek();
  let bytes: Uint8Array | undefined;
  if (/^0x/i.test(token.text)) {
    bytes = fromHex(cursor.next().text.slice(2)) ?? fail(token, `${shown(token)} needs two hex digits for each byte`);
  } else {
    const text = readQuoted(cursor, '"RIFF", or hex such as 0x89504e47');
    bytes = text.length === node.size ? undefined : fromHex(text);
    bytes ??= encoded(text, 'latin1', token);
  }
  checkLength(node, bytes.length, token);
  return toHex(bytes);
}

function readFloat(cursor: TokenCursor, type: FixedType): number {
  const sign = (cursor.accept('-') ?? cursor.accept('+'))?.text === '-' ? -1 : 1;
  const token = cursor.peek();
  if (token.kind !== 'decimal' && !/^\d+(?:e\d+)?$/i.test(token.text)) cursor.refuse('a finite decimal, such as 1.5');
  const value = decimalToLane(cursor.next().text, type);
  return Number.isFinite(value)
    ? sign * value
    : fail(token, `${shown(token)} does not fit ${type.name}; widen the type`);
}

function readBool(cursor: TokenCursor): boolean {
  if (!/^(?:true|false|0|1)$/.test(cursor.peek().text)) cursor.refuse('true or false');
  return /^(?:true|1)$/.test(cursor.next().text);
}

function readEnumName(cursor: TokenCursor, { names }: EnumNode): bigint {
  const token = cursor.next();
  const name = token.kind === 'quoted' ? unquote(token) : token.text;
  const known = [...names.keys()];
  const advice = didYouMean(name, known) || `; it has ${known.slice(0, 8).join(', ')}`;
  return names.get(name) ?? fail(token, `the enum has no name ${shown(token)}${advice}`);
}

/** A value of `node`, as a constant or as the label of a branch. Integers and enums are bigints. */
export function readLiteral(cursor: TokenCursor, node: Node): Literal {
  const token = cursor.peek();
  const isName = token.kind === 'quoted' || (token.kind === 'word' && !isNumeral(token));
  if (node.kind === 'enum' && isName) return readEnumName(cursor, node);
  const range = valuesOf(node);
  if (range && token.kind === 'quoted') {
    fail(token, `${typeName(node)} holds a number, not text; for a tag, write ascii[4] = "RIFF"`);
  }
  if (range) return readInteger(cursor, range);
  if (node.kind === 'scalar') return isFloat(node.type) ? readFloat(cursor, node.type) : readBool(cursor);
  if (node.kind === 'text') return readText(cursor, node);
  if (node.kind === 'bytes') return readBytes(cursor, node);
  if (node.kind !== 'uuid') {
    return fail(token, `${typeName(node)} cannot be a constant; use a number, text, or bytes[2] = 0xCAFE`);
  }
  const example = '"00112233-4455-6677-8899-aabbccddeeff"';
  const text = readQuoted(cursor, example);
  return UUID.test(text) ? text.toLowerCase() : fail(token, `${shown(token)} is no UUID; write it as ${example}`);
}
