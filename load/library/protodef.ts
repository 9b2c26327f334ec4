import protodef from 'protodef';

export interface Codec<Value> {
  read(bytes: Buffer): Value;
  write(value: Value): Buffer;
}

// It has no u48, and its own u64 is no plain bigint. Its documentation adds types in this way.
const WIDE_TYPES = {
  Read: {
    u48: ['native', (bytes: Buffer, at: number) => ({ value: bytes.readUIntBE(at, 6), size: 6 })],
    bigint: ['native', (bytes: Buffer, at: number) => ({ value: bytes.readBigUInt64BE(at), size: 8 })],
  },
  Write: {
    u48: ['native', (value: number, bytes: Buffer, at: number) => bytes.writeUIntBE(value, at, 6)],
    bigint: ['native', (value: bigint, bytes: Buffer, at: number) => bytes.writeBigUInt64BE(value, at)],
  },
  SizeOf: { u48: ['native', 6], bigint: ['native', 8] },
};

export function container(fields: Record<string, unknown>): unknown {
  return ['container', Object.entries(fields).map(([name, type]) => ({ name, type }))];
}

export function letters(count: number): unknown {
  return ['pstring', { count, encoding: 'latin1' }];
}

/** Compiles the type named `item`. */
export function compiledProtodef<Value>(types: { item: unknown; [name: string]: unknown }): Codec<Value> {
  const compiler = new protodef.Compiler.ProtoDefCompiler();
  compiler.addTypes(WIDE_TYPES as never);
  compiler.addProtocol({ types } as never, []);
  const compiled = compiler.compileProtoDefSync();
  return {
    read: (bytes) => compiled.read(bytes, 0, 'item' as never, undefined as never).value,
    write: (value) => compiled.createPacketBuffer('item', value),
  };
}
