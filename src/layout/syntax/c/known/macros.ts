import type { Abi } from '../options.js';
import { type Environment, readDefinitions } from '../preprocess/definitions.js';
import { perTarget, type Target } from '../target.js';
import { constantsOf } from './constants.js';

// The macros that headers take for granted. Each row is what would follow `#define`.

const flags = (names: string): string[] => names.split(/\s+/).flatMap((name) => (name ? [`${name} 1`] : []));

/** What GCC and glibc switch on without being asked. */
const LINUX_FLAGS =
  flags(`__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__ __USE_MISC __USE_ATFILE __USE_POSIX __USE_POSIX2
  __USE_POSIX199309 __USE_POSIX199506 __USE_XOPEN2K __USE_XOPEN2K8 __USE_ISOC95 __USE_ISOC99 __USE_ISOC11`);

/** On x86, a file that `sys/epoll.h` includes overrides its default, which is not to pack. */
const LINUX = [...LINUX_FLAGS, '__EPOLL_PACKED __attribute__((packed))'];

const PLATFORMS: Readonly<Record<Abi, readonly string[]>> = {
  lp64: [...LINUX, ...flags('__x86_64__ __x86_64 __amd64__ __amd64 __LP64__ _LP64'), '__SIZEOF_INT128__ 16'],
  llp64: [...flags('_WIN32 _WIN64 __x86_64__'), '_M_X64 100', '_M_AMD64 100'],
  ilp32: [],
  i386: [...LINUX, ...flags('__i386__ __i386 __i686__ __ILP32__ _ILP32')],
  'arm-eabi': flags('__arm__ __ARM_EABI__ __ELF__ __CHAR_UNSIGNED__'),
  avr: flags('__AVR__ __AVR __ELF__'),
};

// The rest are patterns of names that are known not to be defined, unless a row above says so.

const OTHER_COMPILERS = `__cplusplus __GNUG__ __OBJC__ __ASSEMBLY__ __ASSEMBLER__ __CHECKER__ __clang\\w* __INTEL_\\w+ __ICC\\w*
  __IAR_\\w+ __CC_ARM __ARMCC_VERSION __TI_\\w+ __TASKING__ __BORLANDC__ __WATCOMC__ __SUNPRO_\\w+ __MWERKS__ __CUDA\\w+
  __STRICT_ANSI__ __OPTIMIZE\\w+ __FAST_MATH__ __CHAR_UNSIGNED__ __SIZEOF_INT128__ __LP64__ _LP64 _WIN64 __AVR_* __KERNEL__`;
const WINDOWS = '_*WIN(?:32|64)_* _WINDOWS _MSC_\\w+ _M_[A-Z\\d_]+ __MINGW\\w+ __CYGWIN\\w+';
const SYSTEMS = '__APPLE__ __MACH__ __\\w+BSD__ __DragonFly__ __sun __ANDROID__ _AIX __hpux __QNX\\w*__ __EMSCRIPTEN__';
const LINUX_NAMES = '__(?:gnu_)?linux_* __unix_*';
const X86 = '__x86_64_* __amd64_* __i[3-6]86_*';
const OTHER_PROCESSORS = `__aarch64__ __(?:powerpc|ppc|PPC|mips|sparc|s390|alpha|ia64|hppa|m68k|mc68000|sh|loongarch)(?:64|x)?_*`;
const SMALL_PROCESSORS = '__arm__ __thumb__ __ARM_\\w+ __riscv\\w* __XTENSA__ __xtensa__ __ILP32__';
/** A program asks glibc for more with these. */
const FEATURE_TESTS =
  '_[A-Z\\d_]+_SOURCE(?:_EXTENDED)? __STDC_WANT_\\w+ __USE_\\w+ _LIBC _REENTRANT _THREAD_SAFE __need_\\w+';
const ON_LINUX = [WINDOWS, SYSTEMS, X86, OTHER_PROCESSORS, SMALL_PROCESSORS, FEATURE_TESTS];

const RULED_OUT: Readonly<Record<Abi, readonly string[]>> = {
  lp64: [...ON_LINUX, '_FILE_OFFSET_BITS _TIME_BITS'],
  llp64: [SYSTEMS, LINUX_NAMES, X86, OTHER_PROCESSORS, SMALL_PROCESSORS, '_M_IX86'],
  ilp32: [WINDOWS, X86, '__aarch64__ __APPLE__'],
  i386: ON_LINUX,
  'arm-eabi': [WINDOWS, SYSTEMS, LINUX_NAMES, X86, OTHER_PROCESSORS, '__riscv __XTENSA__'],
  avr: [WINDOWS, SYSTEMS, LINUX_NAMES, X86, OTHER_PROCESSORS, SMALL_PROCESSORS],
};

const COMPILER = `__STDC__ 1
  __STDC_HOSTED__ 1
  __STDC_VERSION__ 201710L
  __GNUC__ 12
  __GNUC_MINOR__ 2
  __GNUC_PATCHLEVEL__ 0
  __CHAR_BIT__ 8
  __ORDER_LITTLE_ENDIAN__ 1234
  __ORDER_BIG_ENDIAN__ 4321
  __ORDER_PDP_ENDIAN__ 3412
  __has_include __has_include
  __has_include_next __has_include_next
  __has_attribute(name) 1
  __has_builtin(name) 0
  __has_c_attribute(name) 0
  __has_cpp_attribute(name) 0`.split('\n');

/** The types behind GCC's own `stddef.h` and `stdint.h`. */
function compilerTypes({ int, long, pointer, double, biggestAlign, abi }: Target): string[] {
  const integer = (size: number): string =>
    ({ 1: 'char', 2: 'short', 4: int === 4 ? 'int' : 'long' })[size] ?? 'long long';
  const fast = (size: number): number =>
    abi === 'arm-eabi' || (size > 1 && abi !== 'avr') ? Math.max(size, long) : size;
  const sizes: [string, number][] = [1, 2, 4, 8].flatMap((size): [string, number][] => [
    [`INT${size * 8}`, size],
    [`INT_LEAST${size * 8}`, size],
    [`INT_FAST${size * 8}`, fast(size)],
  ]);
  sizes.push(['INTPTR', pointer], ['INTMAX', 8]);
  const wide = abi === 'llp64' || abi === 'avr' ? 2 : 4;
  const measures = {
    SHORT: 2,
    INT: int,
    LONG: long,
    LONG_LONG: 8,
    POINTER: pointer,
    SIZE_T: pointer,
    FLOAT: 4,
    DOUBLE: double,
    WCHAR_T: wide,
  };
  const limits = { SCHAR: 1, SHRT: 2, INT: int, LONG: long, LONG_LONG: 8 };
  return [
    ...sizes.flatMap(([name, size]) => [
      `__${name}_TYPE__ signed ${integer(size)}`,
      `__U${name}_TYPE__ unsigned ${integer(size)}`,
    ]),
    ...Object.entries(measures).map(([name, size]) => `__SIZEOF_${name}__ ${size}`),
    ...Object.entries(limits).map(([name, size]) => `__${name}_MAX__ ${2n ** BigInt(size * 8 - 1) - 1n}`),
    `__SIZE_TYPE__ unsigned ${integer(pointer)}`,
    `__PTRDIFF_TYPE__ ${integer(pointer)}`,
    `__WCHAR_TYPE__ ${/^(?:llp64|ilp32|arm-eabi)$/.test(abi) ? 'unsigned' : ''} ${integer(wide)}`,
    `__WINT_TYPE__ unsigned ${integer(wide)}`,
    '__CHAR16_TYPE__ unsigned short',
    `__CHAR32_TYPE__ unsigned ${integer(4)}`,
    `__BIGGEST_ALIGNMENT__ ${biggestAlign}`,
    `__WORDSIZE ${pointer * 8}`,
    `__BITS_PER_LONG ${long * 8}`,
  ];
}

/** The compiler, the C library and Linux each have their own names for the byte order. */
function orderMacros({ order }: Target): { defined: string[]; ruledOut: string } {
  const [ours, other] = order === 'be' ? ['BIG', 'LITTLE'] : ['LITTLE', 'BIG'];
  const value = `__ORDER_${ours}_ENDIAN__`;
  const named = ['__BYTE_ORDER__', '__FLOAT_WORD_ORDER__', '__BYTE_ORDER', `__${ours}_ENDIAN`];
  return {
    defined: [...named.map((name) => `${name} ${value}`), ...flags(`__${ours}_ENDIAN_BITFIELD __${ours}_ENDIAN__`)],
    ruledOut: `__${other}_ENDIAN(?:_BITFIELD|__)? ${order === 'be' ? '__ARMEL__' : '__ARMEB__'}`,
  };
}

const EMPTY =
  `__BEGIN_DECLS __END_DECLS __THROW __user __iomem __force __bitwise __rcu __cdecl __stdcall __fastcall __unaligned
  _Nullable _Nonnull PACK_STRUCT_BEGIN PACK_STRUCT_END`.split(/\s+/);

/** From glibc, Linux, CMSIS, Zephyr, lwIP, MAVLink, Microsoft and the C standard. */
const ASSUMED = `__attribute_packed__ __attribute__((packed))
  __PACKED_STRUCT struct __attribute__((packed))
  __PACKED_UNION union __attribute__((packed))
  __aligned(n) __attribute__((aligned(n)))
  __ALIGNED(n) __attribute__((aligned(n)))
  __aligned_u64 __u64 __attribute__((aligned(8)))
  __aligned_s64 __s64 __attribute__((aligned(8)))
  __aligned_be64 __be64 __attribute__((aligned(8)))
  __aligned_le64 __le64 __attribute__((aligned(8)))
  __I volatile const
  __IM volatile const
  __O volatile
  __OM volatile
  __IO volatile
  __IOM volatile
  __int8 char
  __int16 short
  __int32 int
  __int64 long long
  __flexarr []
  __DECLARE_FLEX_ARRAY(type, name) struct { struct {} __empty_##name; type name[]; }
  __struct_group(tag, name, attributes, ...) union { struct { __VA_ARGS__ } attributes; struct tag { __VA_ARGS__ } attributes name; }
  __counted_by(member)
  __SOCKADDR_COMMON(prefix) sa_family_t prefix##family
  MAVPACKED(...) __VA_ARGS__ __attribute__((packed))
  PACK_STRUCT_FIELD(member) member
  PACK_STRUCT_FLD_8(member) member
  PACK_STRUCT_FLD_S(member) member
  __GNUC_PREREQ(major, minor) (__GNUC__ * 100 + __GNUC_MINOR__ >= (major) * 100 + (minor))
  __has_feature(name) 0
  __has_extension(name) 0
  _BITUL(n) (1UL << (n))
  _BITULL(n) (1ULL << (n))
  INT8_C(n) n
  INT16_C(n) n
  INT32_C(n) ((int32_t) n)
  INT64_C(n) n##LL
  UINT8_C(n) n
  UINT16_C(n) n
  UINT32_C(n) ((uint32_t) n)
  UINT64_C(n) n##ULL`.split('\n');

export const environmentOf: (target: Target) => Environment = perTarget((target) => {
  const order = orderMacros(target);
  const ruledOut = [OTHER_COMPILERS, order.ruledOut, ...RULED_OUT[target.abi]].join(' ');
  return {
    defined: readDefinitions([...COMPILER, ...compilerTypes(target), ...order.defined, ...PLATFORMS[target.abi]]),
    undefined: new RegExp(`^(?:${ruledOut.replace(/\s+/g, '|')})$`),
    assumed: readDefinitions([...EMPTY, ...ASSUMED]),
    assumedValues: readDefinitions(constantsOf(target).map((row) => row.join(' '))),
  };
});

/** C# has no macros but those that it is given. */
export const NO_MACROS: Environment = {
  defined: new Map(),
  undefined: /^$/,
  assumed: new Map(),
  assumedValues: new Map(),
};
