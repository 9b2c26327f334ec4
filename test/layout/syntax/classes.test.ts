import { describe, expect, test } from 'vitest';
import { explain, parseLayout } from '../../../src/layout/index.js';
import { expectMistake, outline } from './helpers.js';

// test/system/classes.test.ts holds placement to g++ and Mono themselves. These are about what people paste.

describe('C++', () => {
  const HEADER = `#pragma once
    #include <array>
    namespace acme::wire { inline namespace v2 {
      using namespace std;
      using Price = int64_t;
      static const int N = 3;
      constexpr auto M{N + static_cast<size_t>(1'0) - 11};
      enum class Side : char { Buy = 'B', Sell = 'S' };
      template <class T, int K = (2 > 1)> struct Box { T cells[K]; };
      template <> struct Box<int> { virtual ~Box(); };
      class Order;
      class Base { public: enum { SIZE = 2 }; struct Id { uint16_t v; }; };
      class Order final : public Base {
       public:
        Order(int a) : id{1}, price(a) { const char *s = R"x(}")x"; }
        std::vector<std::pair<int, int>> all() const &;
        static Order parse(const std::string &text);
        bool operator()(int) const;
        Id id;
        Side side = Side::Buy;
        array<array<std::uint8_t, SIZE>, M> grid{};
       private:
        mutable Price price = std::min<Price, Price>(1, 2), last;
        Box<int> *box;
      };
      inline Order::Order() : id{1}, price{2} { go(); }
      std::ostream &operator<<(std::ostream &out, const Order &order) { return out; }
    } }`;

  test.for([undefined, 'Order', 'acme::wire::v2::Order'])('a whole header, with type=%s', (type) => {
    expect(outline(HEADER, { type })).toBe(
      'id.v:u16le@0 side:i8@2 grid:u8[2][2]@3 price:i64le@8 last:i64le@16 box:u64le@24 =32',
    );
  });

  test.for([
    ['struct base { uint32_t id; uint8_t kind; }; struct s : base { uint8_t x; };', 'id:u32le@0 kind:u8@4 x:u8@8 =12'],
    [
      'struct base { uint32_t id = 0; uint8_t kind; }; struct s : base { uint8_t x; };',
      'id:u32le@0 kind:u8@4 x:u8@5 =8',
    ],
    ['struct none {}; struct s { none n; uint8_t a; };', 'a:u8@1 =2'],
    ['struct none {}; struct s { struct none n; uint8_t a; };', 'a:u8@0 =1'],
    ['struct s { uint8_t n; struct block { uint16_t v; }; block first; };', 'n:u8@0 first.v:u16le@2 =4'],
    ['struct a { struct h { char v; } x; }; struct s { struct h { int v; } y; a::h z; };', 'y.v:i32le@0 z.v:i8@4 =8'],
    ['namespace a { using T = char; } namespace b = a; using b::T; struct s { T t; ::a::T u; };', 't:i8@0 u:i8@1 =2'],
    ['class s { public:\n#ifdef __cplusplus\nchar a;\n#endif\n};', 'a:i8@0 =1'],
  ])('%j', ([text, expected]) => expect(outline(text)).toBe(expected));

  test.for([
    ['struct s { ^virtual void f() {} uint8_t a; };', 'hidden pointer'],
    ['struct base { ^virtual ~base(); }; struct s : base { int a; };', 'hidden pointer'],
    ['struct base { int a; }; struct s : public ^virtual base { int b; };', 'hidden pointer'],
    ['struct s : ^Unseen { int a; };', 'Unseen'],
    ['struct s { ^std::string name; };', 'no fixed layout'],
    ['template <class T> struct v { T x; }; struct s { ^v<int> a; };', 'template'],
    ['struct s { int ^&a; };', 'references'],
    ['struct e {}; struct s : e { e ^first; };', 'same empty class'],
    ['struct e {}; struct s { [[^no_unique_address]] e none; int a; };', 'not supported'],
    ['struct s {\n  ^FIELDS\n  static int f();\n};', 'FIELDS'],
    ['struct s {\n  ^FIELDS\n  s(int);\n};', 'FIELDS'],
    ['class s {\n  ^Q_OBJECT\n public:\n  int a;\n};', 'Q_OBJECT'],
  ])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));

  test.for([
    'template <class T> bool operator()(T) const { return true; }',
    'template <class T> void visit(T) const & NOEXCEPT { go(); }',
    'template <class T> s(T t) : a{1}, b(t) { go(); }',
    'friend bool operator<(s, s) NOEXCEPT { return true; }',
    'static INLINE int f(int) NOEXCEPT { return 1; }',
    'API static s make() { return {}; }',
    'static constexpr auto twice = [](int n) { return 2 * n; };',
    'auto get() const -> struct other { return {}; }',
  ])('loses no member after %j', (method) => {
    expect(outline(`struct s { char a; ${method} char b; ${method} };`)).toBe('a:i8@0 b:i8@1 =2');
  });

  test('refuses a base on whose size the compilers for Windows differ', () => {
    expectMistake('struct b { int a = 0; char c; }; struct s : ^b { char x; };', 'MSVC', { abi: 'llp64' });
  });

  test('a name that two namespaces have must be written out', () => {
    const text = 'namespace a { struct s { char x; }; } namespace b { struct s { int y; }; }';
    expect(() => parseLayout(text, { type: 's' })).toThrow('may mean a::s, b::s');
    expect(outline(text, { type: 'a::s' })).toBe('x:i8@0 =1');
  });
});

describe('C#', () => {
  const SOURCE = `#define NEW
    global using System;
    using Length = System.UInt16;
    using static Game.Limits;
    namespace Game;
    #region packets
    [Serializable, StructLayout(LayoutKind.Sequential, Pack = 1)]
    public readonly partial struct Packet : IEquatable<Packet> {
      public Packet(int a) : this() { Console.WriteLine($"{a}}}"); }
      public static implicit operator int(Packet p) => 1;
      public static bool operator ==(Packet a, Packet b) { return true; }
      public (int, int) Pair<T>() where T : struct => (1, 2);
      private static readonly Dictionary<int, int> cache = new Dictionary<int, int>();
      public int this[int i] { get { return i; } }
      public readonly Head head;
    #if NEW
      public Length a, b;
    #endif
      [field: MarshalAs(UnmanagedType.U1)] public bool On { get; init; } = true;
      [MarshalAs(UnmanagedType.ByValArray, SizeConst = Cars, ArraySubType = UnmanagedType.I1)] public bool[] flags;
      public record struct Head(Kind Kind, byte Version);
    }
    #endregion
    public enum Kind : byte { None, Lap = 0b1_0, Last = byte.MaxValue }
    static class Limits { public const int Cars = (int)Kind.Lap + 010 - sizeof(long) - 1; }`;

  test('a whole file', () => {
    expect(outline(SOURCE)).toBe('head.Kind:u8@0 head.Version:u8@1 a:u16le@2 b:u16le@4 On:bool@6 flags:bool[3]@7 =10');
    expect(explain(parseLayout(SOURCE))).toMatchObject({
      type: 'Game.Packet',
      types: ['Game.Packet.Head', 'Game.Packet'],
    });
  });

  test.for([
    ['public struct S { byte a; long b; char c; bool d; }', 'a:u8@0 b:i64le@8 c:u8@16 d:bool@20 =24'],
    ['public struct S {}', '=1'],
    ['[StructLayout(LayoutKind.Sequential, Size = 6)] struct S { int a; }', 'a:i32le@0 =6'],
    [
      '[StructLayout(LayoutKind.Sequential)] class B { int a; } [StructLayout(LayoutKind.Sequential)] class S : B { byte b; }',
      'a:i32le@0 b:u8@4 =8',
    ],
    ['[InlineArray(3)] struct V { float e; } struct S { V v; }', 'v:f32le[3]@0 =12'],
  ])('%j', ([text, expected]) => expect(outline(text)).toBe(expected));

  test.for([
    ['public struct S { public int[] ^a; }', 'ByValArray'],
    ['public struct S { public ^DateTime a; }', 'DateTime'],
    ['public struct S { public ^int? a; }', 'nullable'],
    ['public struct ^S { public S a; }', 'holds itself'],
    ['class ^C { int a; } public struct S { C c; }', 'no fixed layout'],
    ['[StructLayout(LayoutKind.Explicit)] struct S { int ^a; }', 'FieldOffset'],
    ['public struct S { [MarshalAs(UnmanagedType.U1)] ^int a; }', 'not marshalled as U1'],
    ['unsafe struct S { fixed ^char a[4]; }', 'CharSet.Unicode'],
    ['[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Auto)] struct S { ^char a; }', 'only on Windows'],
    ['public struct S { const int ^A = B, B = A; fixed byte a[A]; }', 'depends on itself'],
    ['public struct S { int a;\n#^if DEBUG\nint b;\n#endif\n}', 'define=DEBUG'],
  ])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));
});
