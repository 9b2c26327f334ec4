import { Fault } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { findMarker } from '../../bytes/marker.js';
import { spendOnBytes } from '../../bytes/meters.js';
import type { Cursor, Read } from '../cursor.js';
import type { RunAction } from '../plan/plan.js';
import { SUSPENDED } from '../progress.js';
import type { Sink } from '../sink.js';
import type { Count, Marker } from '../tree.js';
import { countReader, countWriter, REST, zeroCounter } from './counts.js';
import type { PlanCompiler, ReadCompiler, Skip, WriteCompiler } from './kind.js';

// What text and bytes share: a run of code units of `unit` bytes, with a count or an end marker.

type Make = (cursor: Cursor, start: number, end: number) => unknown;

function markedReader({ bytes: marker, text = 'a NUL' }: Marker, unit: number, make: Make): Read {
  return (cursor) => {
    const { at, end, offset } = cursor;
    let found = at + (cursor.resume<number>() ?? 0);
    for (;;) {
      const [from, stop] = [found, Math.min(end, found + STEP)];
      found = findMarker(cursor.bytes, from, stop, marker, unit);
      spendOnBytes(4 * (found - from));
      if (stop === end || found + marker.length <= stop) break;
      if (cursor.shouldPause()) return cursor.suspend(found - at);
    }
    if (found + marker.length > end) {
      cursor.searched = found - cursor.itemStart;
      if (cursor.mayArrive(found + marker.length - at)) return cursor.suspend(found - at);
      throw new Fault('TRUNCATED', `at offset ${offset} needs ${text} to end it, but the bytes end first`, offset);
    }
    const value = make(cursor, at, found);
    cursor.at = found + marker.length;
    return value;
  };
}

/** Finds the run, and hands it to `make`. */
export function runReader(count: Count | Marker, unit: number, compiler: ReadCompiler, make: Make): Read {
  if (count.kind === 'marker') return markedReader(count, unit, make);
  const readCount = countReader(count, compiler);
  return (cursor) => {
    const before = cursor.at;
    const units = readCount(cursor);
    if (units === SUSPENDED) return units;
    const start = cursor.at;
    const size = unit * (units === REST ? Math.ceil(cursor.rest / unit) : units);
    cursor.at = before;
    if (start + size > cursor.end) return cursor.lacking(start - before + size);
    const value = make(cursor, start, start + size);
    cursor.at = start + size;
    return value;
  };
}

export function runExtent(count: Count | Marker, compiler: PlanCompiler): RunAction['extent'] {
  return count.kind === 'marker' ? { by: 'marker', marker: count.bytes } : compiler.extent(count);
}

export function runWriter(
  count: Count | Marker,
  unit: number,
  compiler: WriteCompiler,
): (sink: Sink, bytes: Uint8Array) => void {
  if (count.kind !== 'marker') {
    const writeCount = countWriter(count, compiler, unit === 1 ? 'byte' : 'code unit');
    return (sink, bytes) => {
      writeCount(sink, bytes.length / unit);
      sink.put(bytes);
    };
  }
  return (sink, bytes) => {
    const start = sink.at;
    sink.put(bytes);
    sink.put(count.bytes);
    if (findMarker(sink.bytes, start, sink.at, count.bytes, unit) === start + bytes.length) return;
    throw new Fault('BAD_VALUE', `holds ${count.text ?? 'a NUL'}, which would end it early; use a count prefix`);
  };
}

export function runSkipper(count: Count | Marker, unit: number, compiler: WriteCompiler): Skip {
  if (count.kind === 'marker') return (sink) => (count.text ? sink.put(count.bytes) : void sink.take(unit));
  const lengthOf = zeroCounter(count, compiler);
  return (sink) => sink.take(unit * lengthOf(sink));
}
