import type { Request } from '../service.js';

const IMU = '01000000' + '0100feff0300';
const READING = '05076869000000002a00000000000000';

/** For a server with the files of written.ts. */
export const REQUESTS: Request[] = [
  { path: '/v1/feeds' },
  ...['imu', 'imu.layout', 'reading', 'reading&abi=ilp32', 'wide', 'marked', 'twin.py', 'twin.npy'].flatMap((name) => [
    { path: `/v1/explain?layout=@${name}` },
    { path: `/v1/decode?layout=@${name}&count=1`, hex: `01${'02'.repeat(23)}` },
    { path: `/v1/decode?layout=@${name}`, hex: '01' },
  ]),
  { path: '/v1/explain?layout=@twin' },
  { path: '/v1/explain?layout=@missing' },
  { path: '/v1/decode?layout=@imu&order=le', hex: IMU, headers: { accept: 'text/csv' } },
  { path: '/v1/decode?layout=@imu&order=le&to=ndjson&stream=true&where=t%3E0&pick=acc', hex: IMU },
  {
    path: '/v1/encode?layout=@reading&abi=ilp32',
    text: '[{"state":"RUN","ready":1,"level":3,"name":"hi","value":42,"next":0}]',
  },
  { path: '/v1/convert?layout=@imu&into=@imu&intoOrder=le', hex: IMU },
  { path: '/v1/decode?layout=u8', hex: '00'.repeat(1025) },
  { path: '/v1/decode?layout=u8', hex: '07', headers: { authorization: 'Bearer 123' } },
  { path: '/v1/decode?layout=u8', hex: '07', headers: { origin: 'https://dashboard.example.com' } },
  { path: '/v1/decode?layout=u8', hex: '07', headers: { origin: 'https://other.example.com' } },
  { path: '/v1/feeds/imu', hex: `0a00${IMU}`, subscription: '/v1/feeds/imu' },
  { path: '/v1/feeds/spare', hex: `0a00${IMU}`, subscription: '/v1/feeds/spare?pick=acc&where=t==1' },
  { path: '/v1/feeds/reading', hex: READING, subscription: '/v1/feeds/reading' },
  { path: '/v1/feeds/inline', hex: '0100000202000003', subscription: '/v1/feeds/inline?where=size==3' },
  { path: '/v1/feeds/imu', hex: `0b00${IMU}00` },
];
