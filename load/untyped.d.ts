// As much as the benchmarks use of peers that ship no types.

declare module 'length-prefixed-stream' {
  export function decode(): import('node:stream').Transform;
}

declare module 'restructure' {
  interface Type {
    fromBuffer(bytes: Uint8Array): unknown;
    toBuffer(value: unknown): Uint8Array;
  }
  const Struct: new (fields: Record<string, Type>) => Type;
  const List: new (element: Type, length: number) => Type;
  const uint8: Type;
  const int16be: Type;
  const uint32be: Type;
  const floatbe: Type;

  export { floatbe, int16be, List as Array, Struct, uint8, uint32be };
}

declare module 'cobs' {
  const cobs: { encode(bytes: Uint8Array): Buffer; decode(bytes: Uint8Array): Buffer };
  export default cobs;
}

declare module 'mavlink' {
  type Parser = import('node:events').EventEmitter & { parse(bytes: Buffer): void };
  const Mavlink: new (system: number, component: number, version: string, dialects: string[]) => Parser;
  export default Mavlink;
}
