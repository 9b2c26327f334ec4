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

interface Choice {
  readonly layout?: string;
  readonly protocol?: string;
}

/** Options in which a protocol has been replaced by its layout. */
export type WithLayout<Options extends Choice> = Omit<Options, 'protocol'> & { readonly layout: string };

/** Replaces `protocol` by its layout, so that nothing after this knows of protocols. One of the two must be given. */
export function withLayout<Options extends Choice>(owner: string, options: Options): WithLayout<Options> {
  if (options.protocol === undefined && options.layout !== undefined) {
    if (!PROTOCOL_NAMES.includes(options.layout as ProtocolName)) return options as WithLayout<Options>;
    const detail = `${options.layout} is a built-in protocol; write protocol=${options.layout}`;
    throw new BytelaneError('BAD_LAYOUT', detail, { line: 1, column: 1 });
  }
  const { protocol, ...others } = options;
  if (protocol !== undefined && options.layout !== undefined) {
    const advice = 'to change a protocol, copy its text from `bytelane protocols NAME`';
    throw new BytelaneError('BAD_OPTION', `${owner} takes layout or protocol, not both; ${advice}`);
  }
  if (protocol !== undefined) return { ...others, layout: protocolText(protocol) };
  const advice = owner === 'decode' ? '; for bytes that you do not know, try guess' : '';
  throw new BytelaneError('BAD_OPTION', `${owner} needs layout, such as f32, or protocol, such as gnss${advice}`);
}
