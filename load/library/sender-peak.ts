// Prints the most memory, in MiB, that this process holds while it writes frames with a `pool` or with `none`.
import { BufferPool } from 'bytelane';
import { MiB } from '../harness/data.js';
import { frameSender } from './sender.js';

const send = frameSender(process.argv[2] === 'pool' ? new BufferPool() : undefined);
let peak = 0;
for (let round = 0; round < 1000; round++) {
  send(200);
  peak = Math.max(peak, process.memoryUsage.rss());
}
console.log(String(peak / MiB));
