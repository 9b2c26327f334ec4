import type { JobName } from '../jobs/options.js';
import type { ToolName } from '../jobs/tools/index.js';

/** A request that can be tried from /docs as it stands, so bytes are spelled as hex. A test runs each one. */
export interface Example {
  readonly query: Readonly<Record<string, string | number>>;
  readonly body?: string;
  /** Left out where it differs every time. */
  readonly answer?: string;
}

const HEX = { from: 'hex', to: 'hex' };

export const EXAMPLES: Readonly<Record<JobName | ToolName | 'explain' | 'guess', Example>> = {
  decode: { query: { layout: 'f32', from: 'hex' }, body: '3e800000 3f000000', answer: '[0.25,0.5]' },
  encode: { query: { layout: 'f32', to: 'hex' }, body: '[0.25, 0.5]', answer: '3e8000003f000000' },
  convert: { query: { layout: 'i16', into: 'f32le', scale: 0.5, ...HEX }, body: '0003', answer: '0000c03f' },
  explain: {
    query: { layout: 'id: u32' },
    answer: '{"size":4,"fields":[{"path":"id","type":"u32be","offset":0,"size":4}]}',
  },
  guess: {
    query: { from: 'hex' },
    body: '03000000 aabbcc 03000000',
    answer:
      '[{"options":{"framing":"u32le,adjust=4,trim=4","layout":"bytes[]"},"frames":1,"covered":1,"why":"1 frame: a u32le length at byte 0 of each leads to the next; they end with the length again"}]',
  },
  slice: { query: { skip: 1, length: 2, ...HEX }, body: '00112233', answer: '1122' },
  split: { query: { size: 2, from: 'hex' }, body: '0011223344', answer: '["0011","2233","44"]' },
  concat: { query: { separator: 'ff', to: 'hex' }, body: '["01", "0203"]', answer: '01ff0203' },
  distinct: { query: {}, body: '["01", "02", "01"]', answer: '["01","02"]' },
  pad: { query: { block: 4, fill: 'pkcs7', ...HEX }, body: 'cafe', answer: 'cafe0202' },
  unpad: { query: { side: 'left', ...HEX }, body: '0000cafe', answer: 'cafe' },
  repeat: { query: { times: 2, ...HEX }, body: 'cafe', answer: 'cafecafe' },
  random: { query: { length: 16, to: 'hex' } },
  xor: { query: { key: 'ff', ...HEX }, body: 'cafe', answer: '3501' },
  and: { query: { key: '0f', ...HEX }, body: 'cafe', answer: '0a0e' },
  or: { query: { key: '0f', ...HEX }, body: 'cafe', answer: 'cfff' },
  find: { query: { layout: 'u16', value: '258', from: 'hex' }, body: '00 0102 0102', answer: '[1,3]' },
  checksum: { query: { kind: 'crc32' }, body: '123456789', answer: '{"value":"cbf43926"}' },
};
