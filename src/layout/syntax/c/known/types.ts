import type { Abi } from '../options.js';
import type { Target } from '../target.js';
import { constantsOf } from './constants.js';

// The types that headers take for granted, written in C. A text's own definition of such a name wins.

/** `stdint.h` and the short families of Linux, BSD, lwIP, games and vendors' kits. `%` stands for the bits. */
const UNSIGNED = 'uint%_t uint_least%_t u_int%_t __uint%_t __u% u% u%_t uint% UINT% Uint% UInt%';
const SIGNED = 'int%_t int_least%_t __int%_t __s% s% s%_t i% int% sint% INT% Sint% SInt% Int% S%';
/** `U8` and `I8` are one byte to most, and eight to u-blox. The others get their order from their names. */
const WIDER_THAN_8 = 'U% __be% __le% be% le%';

function families(): string {
  const rows = [8, 16, 32, 64].flatMap((bits) => {
    const names = (family: string): string => family.replaceAll('%', `${bits}`).replaceAll(' ', ', ');
    const unsigned = names(bits > 8 ? `${UNSIGNED} ${WIDER_THAN_8}` : UNSIGNED);
    return [`typedef __UINT${bits}_TYPE__ ${unsigned};`, `typedef __INT${bits}_TYPE__ ${names(SIGNED)};`];
  });
  return rows.join('\n');
}

const STANDARD = `
  typedef _Bool bool;
  const auto false = 0, true = 1;
  typedef __SIZE_TYPE__ size_t, uintptr_t;
  typedef __PTRDIFF_TYPE__ ssize_t, intptr_t, ptrdiff_t;
  typedef uint64_t uintmax_t, uint_fast64_t;
  typedef int64_t intmax_t, int_fast64_t;
  typedef __UINT_FAST16_TYPE__ uint_fast16_t;
  typedef __INT_FAST16_TYPE__ int_fast16_t;
  typedef __UINT_FAST32_TYPE__ uint_fast32_t;
  typedef __INT_FAST32_TYPE__ int_fast32_t;
  typedef __WCHAR_TYPE__ wchar_t;
  typedef uint8_t char8_t;
  typedef __utf16 char16_t;
  typedef uint32_t char32_t;
  typedef unsigned char u_char, uchar;
  typedef unsigned short u_short, ushort;
  typedef unsigned int u_int, uint;
  typedef unsigned long u_long, ulong;
  typedef float f32, float32, float32_t, _Float32;`;

/** Arduino's, and u-blox's, whose digits count bytes. */
const DEVICES = `
  typedef uint8_t byte, U1, X1;
  typedef bool boolean;
  typedef uint16_t U2, X2;
  typedef uint32_t U4, X4;
  typedef int8_t I1;
  typedef int16_t I2;
  typedef int32_t I4;
  typedef float R4;
  typedef _Float64 R8, f64, float64, float64_t;
  typedef char CH;`;

const WINDOWS = `
  typedef uint8_t BYTE, UCHAR, BOOLEAN;
  typedef uint16_t WORD, USHORT, ATOM, LANGID;
  typedef uint32_t DWORD, UINT, ULONG, DWORD32, ULONG32, COLORREF, LCID;
  typedef uint64_t QWORD, ULONGLONG, DWORDLONG, ULONG64, DWORD64, ULARGE_INTEGER;
  typedef int16_t SHORT;
  typedef int32_t BOOL, INT, LONG, LONG32, HRESULT, NTSTATUS;
  typedef int64_t LONGLONG, LONG64, LARGE_INTEGER;
  typedef size_t SIZE_T, UINT_PTR, ULONG_PTR, DWORD_PTR, WPARAM;
  typedef ssize_t SSIZE_T, INT_PTR, LONG_PTR, LPARAM;
  typedef void *HANDLE, *HWND, *HMODULE, *HINSTANCE, *PVOID, *LPVOID, *LPCVOID, *LPBYTE, *LPSTR, *LPCSTR, *LPWSTR, *LPCWSTR;
  typedef float FLOAT;
  typedef _Float64 DOUBLE;
  typedef char CHAR;
  typedef __utf16 WCHAR;
  typedef __guid GUID, CLSID, IID;
  typedef struct { DWORD dwLowDateTime, dwHighDateTime; } FILETIME;
  typedef struct { WORD wYear, wMonth, wDayOfWeek, wDay, wHour, wMinute, wSecond, wMilliseconds; } SYSTEMTIME;
  typedef struct { LONG x, y; } POINT;
  typedef struct { LONG left, top, right, bottom; } RECT;`;

/** These are the same on every system. */
const NETWORK = `
  typedef uint16_t __sum16, in_port_t;
  typedef uint32_t __wsum, in_addr_t;
  struct in_addr { __be32 s_addr; };
  struct in6_addr { union { uint8_t s6_addr[16]; __be16 s6_addr16[8]; __be32 s6_addr32[4]; }; };
  struct ethhdr { uint8_t h_dest[6], h_source[6]; __be16 h_proto; } __packed;`;

/** Linux and glibc, which also has each name with two underscores before it. */
const POSIX: Readonly<Record<string, string>> = {
  int: 'pid_t key_t clockid_t daddr_t',
  unsigned: 'uid_t gid_t id_t mode_t socklen_t useconds_t',
  long: 'time_t off_t clock_t suseconds_t blksize_t blkcnt_t',
  'unsigned long': 'ino_t nlink_t fsblkcnt_t fsfilcnt_t rlim_t',
  int64_t: 'off64_t loff_t blkcnt64_t',
  uint64_t: 'dev_t ino64_t',
  'unsigned short': 'sa_family_t',
};

const LINUX = `
  ${Object.entries(POSIX)
    .map(([type, names]) => `typedef ${type} ${names.replace(/\w+/g, '$&, __$&').replaceAll('_t ', '_t, ')};`)
    .join('\n')}
  typedef char *caddr_t, *__caddr_t;
  typedef long __syscall_slong_t, __kernel_long_t, __kernel_off_t, __kernel_time_t, __kernel_old_time_t, __kernel_clock_t,
    __kernel_suseconds_t, __kernel_ssize_t;
  typedef unsigned long __syscall_ulong_t, __kernel_ulong_t, __kernel_ino_t, __kernel_size_t;
  typedef int __kernel_pid_t, __kernel_key_t, __kernel_clockid_t, __kernel_timer_t, __kernel_daddr_t;
  typedef unsigned __kernel_uid32_t, __kernel_gid32_t;
  typedef int64_t __kernel_loff_t, __kernel_time64_t;
  typedef unsigned short __kernel_sa_family_t;
  struct timeval { long tv_sec, tv_usec; };
  struct timespec { long tv_sec, tv_nsec; };
  struct iovec { void *iov_base; size_t iov_len; };
  struct sockaddr { sa_family_t sa_family; char sa_data[14]; };
  struct sockaddr_in { sa_family_t sin_family; __be16 sin_port; struct in_addr sin_addr; uint8_t sin_zero[8]; };
  struct sockaddr_in6 {
    sa_family_t sin6_family; __be16 sin6_port; __be32 sin6_flowinfo; struct in6_addr sin6_addr; uint32_t sin6_scope_id;
  };
  struct sockaddr_storage { sa_family_t ss_family; uint8_t __data[126]; } __aligned(sizeof(long));
  struct __kernel_sockaddr_storage { sa_family_t ss_family; uint8_t __data[126]; } __aligned(sizeof(long));`;

const FAST_8 = 'typedef __UINT_FAST8_TYPE__ uint_fast8_t; typedef __INT_FAST8_TYPE__ int_fast8_t;';

/** The C libraries of `ilp32` disagree on `time_t` and `int_fast8_t`, and Arduino's ARM boards on `word`. */
const PLATFORMS: Readonly<Record<Abi, string>> = {
  lp64: `${FAST_8} ${LINUX} typedef __int128 __int128_t, __s128; typedef unsigned __int128 __uint128_t, __u128;`,
  llp64: `${FAST_8} typedef __utf16 wchar_t; typedef int64_t time_t; struct timeval { long tv_sec, tv_usec; };`,
  ilp32: 'typedef unsigned word;',
  i386: `${FAST_8} ${LINUX}`,
  'arm-eabi': `${FAST_8} typedef int64_t time_t;`,
  avr: `${FAST_8} typedef unsigned word; typedef uint32_t time_t;`,
};

/** It starts from `_Float64`, `__utf16` and `__guid`, which C has no way to declare. */
export function knownDeclarations(target: Target): string {
  const constants = constantsOf(target).map(([name, value]) => `const auto ${name} = ${value};`);
  return [families(), STANDARD, DEVICES, WINDOWS, NETWORK, PLATFORMS[target.abi], ...constants].join('\n');
}
