import { BytelaneError, type ErrorCode, nearest, quote } from '../errors.js';
import { type ProtocolName, protocols } from '../protocols/index.generated.js';

export const PROTOCOL_NAMES = Object.keys(protocols) as ProtocolName[];

/** The layout text of a built-in protocol. */
export function protocolText(name: string, code: ErrorCode = 'BAD_OPTION'): string {
  const known = PROTOCOL_NAMES.find((each) => each === name.trim().toLowerCase());
  if (known) return protocols[known];
  const advice = `the nearest is ${nearest(name, PROTOCOL_NAMES)}, and \`bytelane protocols\` lists them`;
  throw new BytelaneError(code, `there is no protocol ${quote(name)}; ${advice}`);
}

/** Each protocol with the first line of its file. */
export function listProtocols(): { name: ProtocolName; description: string }[] {
  return PROTOCOL_NAMES.map((name) => ({ name, description: protocols[name].split('\n', 1)[0].slice('// '.length) }));
}
