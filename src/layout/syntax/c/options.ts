export const ABIS = ['lp64', 'llp64', 'ilp32', 'i386', 'arm-eabi', 'avr'] as const;
export type Abi = (typeof ABIS)[number];

export interface HeaderFile {
  /** The same for every name that leads to this file. */
  readonly path: string;
  readonly text: string;
}

/** An `#include` line. */
export interface Inclusion {
  readonly name: string;
  /** `"name"`, `<name>`, or GCC's `#include_next`. */
  readonly form: 'quoted' | 'angled' | 'next';
  /** The path of the file that holds the line; none for the layout itself. */
  readonly from: string | undefined;
}

/** Finds the files that a header includes. One that is not found is passed over. */
export type Includes = (inclusion: Inclusion) => HeaderFile | undefined;

/** Other syntaxes pass over these, as one job can have a C `layout` and another kind of `into`. */
export interface HeaderOptions {
  readonly abi?: Abi;
  /** The name of the type that is the item. */
  readonly type?: string;
  /** Macros, as in `VERSION=2,DEBUG,!LEGACY`. */
  readonly define?: string;
  readonly pack?: number;
  readonly includes?: Includes;
}
