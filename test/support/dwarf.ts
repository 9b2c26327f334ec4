/** An entry of the debugging information that `gcc -g -dA -S` writes, with comments, into its assembly. */
interface Entry {
  tag: string;
  attributes: Record<string, string>;
  children: Entry[];
}

/** A field that is no struct. One of a struct from another file stands for all of that struct. */
export interface Leaf {
  path: string;
  offset: number;
  size?: number;
  width?: number;
}

export interface CompiledType {
  /** As the option `type` takes it. */
  name: string;
  size: number;
  leaves(keepsForeignWhole: boolean): Leaf[];
}

const RECORDS = { structure_type: 'struct', union_type: 'union' };

function readEntries(assembly: string) {
  const entries = new Map<number, Entry>();
  // Which entries have children shows only where those end.
  const open: Entry[] = [];
  let current: Entry;
  for (const line of assembly.split('\n')) {
    const [, id, tag] = /\(DIE \((0x\w+)\) DW_TAG_(\w+)\)/.exec(line) ?? [];
    if (tag) {
      current = { tag, attributes: {}, children: [] };
      entries.set(Number(id), current);
      open.push(current);
    }
    const [, ended] = /end of children of DIE (0x\w+)/.exec(line) ?? [];
    const parent = entries.get(Number(ended));
    if (parent) parent.children = open.splice(open.lastIndexOf(parent) + 1);
    const [, value, name, remark] = /^\s*(?:\.\w+\s+(.*?))?\s*# DW_AT_(\w+):? ?(.*)$/.exec(line) ?? [];
    if (!name || !current) continue;
    const text = /^"(.*?)(?:\\0)?"$/.exec(remark || value || '')?.[1];
    current.attributes[name] =
      name === 'decl_file' ? /([^ (]+)\)$/.exec(remark)[1] : (text ?? value ?? remark.slice(1, -1));
  }
  return entries;
}

/** The structs and unions that the file at `path` defines, by their tag or else their typedef. */
export function compiledTypes(assembly: string, path: string): CompiledType[] {
  const entries = readEntries(assembly);
  const typeOf = (entry: Entry) => entries.get(Number(entry.attributes.type));
  const bare = (entry: Entry): Entry =>
    /^(?:typedef|const|volatile|restrict|atomic)/.test(entry.tag) ? bare(typeOf(entry)) : entry;
  const sizeOf = (type: Entry): number => {
    if (type.tag !== 'array_type') return Number(type.attributes.byte_size);
    const ranges = type.children.filter(({ tag }) => tag === 'subrange_type').map(({ attributes }) => attributes);
    const lengths = ranges.map(({ count, upper_bound }) => Number(count ?? Number(upper_bound ?? -1) + 1));
    return lengths.reduce((size, length) => size * length, sizeOf(bare(typeOf(type))));
  };
  const leavesOf = (record: Entry, prefix: string, start: number, keepsForeignWhole: boolean): Leaf[] =>
    record.children
      .filter(({ tag }) => tag === 'member')
      .flatMap((member) => {
        const { name, data_member_location = 0, data_bit_offset = 0, bit_size } = member.attributes;
        const offset = start + Number(data_member_location) + Math.floor(Number(data_bit_offset) / 8);
        const type = bare(typeOf(member));
        if (bit_size) return [{ path: prefix + name, offset, width: Number(bit_size) }];
        const isOpened = type.tag in RECORDS && !(keepsForeignWhole && type.attributes.decl_file !== path);
        if (isOpened) return leavesOf(type, name ? `${prefix}${name}.` : prefix, offset, keepsForeignWhole);
        return [{ path: prefix + name, offset, size: type.tag in RECORDS ? undefined : sizeOf(type) }];
      });
  return [...entries.values()].flatMap((entry) => {
    const record = entry.tag === 'typedef' && !typeOf(entry)?.attributes.name ? typeOf(entry) : entry;
    const { name, decl_file } = entry.attributes;
    if (!name || decl_file !== path || !(record?.tag in RECORDS) || !record.attributes.byte_size) return [];
    const leaves = (keepsForeignWhole: boolean) => leavesOf(record, '', 0, keepsForeignWhole);
    return [{ name: record === entry ? `${RECORDS[entry.tag]} ${name}` : name, size: sizeOf(record), leaves }];
  });
}
