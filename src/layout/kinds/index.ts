import type { Node } from '../tree.js';
import { anyKind } from './any.js';
import { arrayKind } from './array.js';
import { bitsKind } from './bits.js';
import { bytesKind } from './bytes.js';
import { checkKind } from './check.js';
import { computedKind } from './computed.js';
import type { Kind } from './kind.js';
import { mappedKind } from './mapped.js';
import { namedKind } from './named.js';
import { numeralKind } from './numeral.js';
import { paddedKind } from './padded.js';
import { regionKind } from './region.js';
import { scalarKind } from './scalar.js';
import { shiftedKind } from './shifted.js';
import { streamKind } from './stream.js';
import { structKind } from './struct.js';
import { switchKind } from './switch.js';
import { textKind } from './text.js';
import { uuidKind } from './uuid.js';

/** A kind that is missing here, or lacks a part, does not compile. */
export const KINDS: { readonly [Own in Node as Own['kind']]: Kind<Own> } = {
  scalar: scalarKind,
  bits: bitsKind,
  numeral: numeralKind,
  mapped: mappedKind,
  text: textKind,
  bytes: bytesKind,
  uuid: uuidKind,
  any: anyKind,
  computed: computedKind,
  array: arrayKind,
  struct: structKind,
  switch: switchKind,
  region: regionKind,
  padded: paddedKind,
  check: checkKind,
  stream: streamKind,
  shifted: shiftedKind,
  named: namedKind,
};

export function kindOf(node: Node): Kind<Node> {
  return KINDS[node.kind] as Kind<Node>;
}
