// `npm run load -- [FILTER…] [--against FOLDER]`: the service on loopback, beside what one would write by hand.
import { runSuite } from './harness/suite.js';
import { FEED_ROWS } from './service/feeds.js';
import { HTTP_ROWS } from './service/http.js';
import { WEBSOCKET_ROWS } from './service/websocket.js';

await runSuite('load', [...HTTP_ROWS, ...WEBSOCKET_ROWS, ...FEED_ROWS]);
