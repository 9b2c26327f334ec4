export { BytelaneError } from '../errors.js';
export type { FeedSummary } from '../jobs/feed-options.js';
export {
  Client,
  type ClientOptions,
  type ConvertOptions,
  type DecodeOptions,
  type EncodeOptions,
  type FeedBatch,
  type SubscribeOptions,
} from './client.js';
export { ConnectionError } from './faults.js';
export type { Column, Encodable, Values } from './values.js';
