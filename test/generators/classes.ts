import type { Dice } from './dice.js';

/** Declarations whose last type is `name`, with the paths of its fields as `explain` gives them. */
export interface Made {
  text: string;
  name: string;
  paths: string[];
}

type Part = Omit<Made, 'text'>;

const CPP_NUMBERS = ['char', 'bool', 'std::uint8_t', 'short', 'std::int32_t', 'float', 'std::uint64_t', 'double'];
const CPP_METHODS = [
  '@();',
  'explicit @(int a);',
  '@() = default;',
  '@(const @ &) = delete;',
  '~@() {}',
  '~@() = default;',
  '@ &operator=(const @ &other) { return *this; }',
  '@ &operator=(@ &&other) { return *this; }',
  '@ &operator=(int other) { return *this; }',
  'bool operator<(const @ &other) const noexcept { return false; }',
  'explicit operator bool() const { return true; }',
  'template <typename T> T as(T value = {}) const { return value; }',
  'template <typename T> @(T *, T *);',
  '[[nodiscard]] auto size() const -> int { return 1; }',
  'template <typename T> operator T *() const { return nullptr; }',
  'template <typename T> void visit(T) const & noexcept(true) {}',
  'static auto make() -> decltype(1) { return 1; }',
  'static constexpr int ID = 7;',
  'static int count;',
  'using Own = std::array<int, 2>;',
  'friend void swap(@ &, @ &) {}',
  'static_assert(sizeof(int) > 1, "int");',
];

/** C++ classes that derive from and hold each other, with all that makes a class more than plain data. */
export function makeClasses(dice: Dice, space: string): Made {
  const lines: string[] = [];
  let names = 0;
  const fresh = () => `n${names++}`;
  const member = (depth: number): [text: string, paths: string[]] => {
    const [name, number] = [fresh(), dice.pick(CPP_NUMBERS)];
    switch (dice.int(0, depth > 0 ? 8 : 7)) {
      case 0:
        return [`${number} ${name}${dice.pick([' = 1', '{}'])};`, [name]];
      case 1:
        return [`${dice.pick(['unsigned char', 'unsigned', 'std::uint64_t'])} ${name} : ${dice.int(1, 8)};`, [name]];
      case 2:
        return [`std::array<${number}, (N > 1 ? ${dice.int(1, 3)} : 9)> ${name};`, [name]];
      case 3:
        return [
          `enum class E${name} ${dice.pick(['', ': std::uint8_t', ': long'])} { A, B }; E${name} ${name};`,
          [name],
        ];
      case 4:
        return [`${dice.oneIn(4) ? 'alignas(16) ' : ''}${number} ${name};`, [name]];
      case 8: {
        const inner = declare(depth - 1);
        return [`${inner.name} ${name};`, inner.paths.map((path) => `${name}.${path}`)];
      }
      default:
        return [`${number} ${name};`, [name]];
    }
  };
  const declare = (depth: number): Part => {
    const name = fresh();
    const bases = dice.list(depth > 0 ? dice.pick([0, 1, 1, 2]) : 0, () => declare(depth - 1));
    const members = dice.list(dice.int(0, 4), () => member(depth));
    const body = members.map(
      ([text]) => (dice.oneIn(10) ? dice.pick(['private: ', 'protected: ', 'public: ']) : '') + text,
    );
    if (dice.oneIn(2)) body.splice(dice.int(0, body.length), 0, dice.pick(CPP_METHODS).replaceAll('@', name));
    const derivation =
      bases.length > 0 ? ` : ${bases.map((base) => dice.pick(['', 'public ']) + base.name).join(', ')}` : '';
    const head = `${dice.pick(['struct', 'struct', 'struct', 'class'])} ${dice.oneIn(8) ? '[[gnu::packed]] ' : ''}${name}`;
    const text = `${head}${derivation} {\n  ${body.join('\n  ')}\n};`;
    lines.push(dice.oneIn(6) ? `#pragma pack(push, ${dice.pick([1, 2, 4])})\n${text}\n#pragma pack(pop)` : text);
    return { name, paths: [...bases.flatMap(({ paths }) => paths), ...members.flatMap(([, paths]) => paths)] };
  };
  const { name, paths } = declare(2);
  return {
    text: `namespace ${space} {\nconstexpr int N = 2;\n${lines.join('\n')}\n}`,
    name: `${space}::${name}`,
    paths,
  };
}

const SHARP_NUMBERS = ['byte', 'sbyte', 'short', 'ushort', 'int', 'uint', 'long', 'ulong', 'float', 'double'];

/** C# structs with the attributes that the marshaller follows. */
export function makeSharpStructs(dice: Dice, space: string): Made {
  const lines: string[] = [];
  let names = 0;
  const fresh = () => `n${names++}`;
  const as = (form: string) => `[MarshalAs(UnmanagedType.${form})] public`;
  const length = () => dice.pick(['1', '3', 'Sizes.Two', 'Sizes.Two * 2 + 1', '1 + (int)Sizes.Kind.Last']);
  // The runtime lets no reference share bytes with another field.
  const field = (depth: number, mayRefer: boolean): [text: string, paths: string[]] => {
    const [name, number] = [fresh(), dice.pick(SHARP_NUMBERS)];
    const kind = dice.int(0, mayRefer ? 11 : 8);
    if (kind === 8 && depth > 0) {
      const inner = declare(depth - 1, mayRefer);
      return [`public ${inner.name} ${name};`, inner.paths.map((path) => `${name}.${path}`)];
    }
    const texts: Record<number, () => string> = {
      0: () => `${dice.pick(['public', as('U1'), as('I1'), as('Bool'), as('VariantBool')])} bool ${name};`,
      1: () =>
        `public ${dice.pick(['char', 'IntPtr', 'System.UInt16', 'Sizes.Kind', 'Sizes.Small', 'byte*', 'Guid'])} ${name};`,
      2: () => `public fixed ${number} ${name}[${length()}];`,
      9: () => `${as(`ByValTStr, SizeConst = ${length()}`)} string ${name};`,
      10: () => `${as(`ByValArray, SizeConst = ${length()}`)} ${number}[] ${name};`,
      11: () => `public string ${name};`,
    };
    return [texts[kind]?.() ?? `${dice.pick(['public', 'internal', 'public readonly'])} ${number} ${name};`, [name]];
  };
  const declare = (depth: number, mayRefer: boolean): Part => {
    const name = fresh();
    const isExplicit = dice.oneIn(4);
    const fields = dice.list(dice.int(1, 5), () => field(depth, mayRefer && !isExplicit));
    const body = fields.map(([text]) => (isExplicit ? `[FieldOffset(${dice.int(0, 24)})] ` : '') + text);
    const others = ['public static int Count = 1;', 'public int Twice => 2;', 'public int Own { get { return 1; } }'];
    body.splice(
      dice.int(0, body.length),
      0,
      dice.pick([...others, 'public override string ToString() { return @"}\\"; }']),
    );
    const settings = [
      `LayoutKind.${isExplicit ? 'Explicit' : 'Sequential'}`,
      ...(dice.oneIn(2) ? [`Pack = ${dice.pick([0, 1, 2, 4, 8, 16])}`] : []),
      ...(dice.oneIn(3) ? [`CharSet = CharSet.${dice.pick(['Ansi', 'Unicode'])}`] : []),
      // Mono and .NET agree on a size that is a multiple of the alignment, unless the layout is explicit and nested.
      ...((!isExplicit || depth === 2) && dice.oneIn(8) ? [`Size = ${256 * 8 ** depth}`] : []),
    ];
    const attribute = isExplicit || dice.int(0, 3) > 0 ? `[StructLayout(${settings.join(', ')})]\n` : '';
    lines.push(`${attribute}public unsafe struct ${name} {\n  ${body.join('\n  ')}\n}`);
    return { name, paths: fields.flatMap(([, paths]) => paths) };
  };
  const { name, paths } = declare(2, true);
  // C# may use a type before it is declared.
  const sizes =
    'static class Sizes { public const int Two = 1 + 1; public enum Kind { A = 4, Last } public enum Small : byte { A } }';
  return {
    text: `namespace ${space} {\n${lines.reverse().join('\n')}\npublic ${sizes}\n}`,
    name: `${space}.${name}`,
    paths,
  };
}
