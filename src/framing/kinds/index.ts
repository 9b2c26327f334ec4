import { BytelaneError } from '../../errors.js';
import type { Framing } from '../framing.js';
import type { FrameSplitter, SplitterOptions } from '../splitter.js';
import { DelimiterSplitter } from './delimiter.js';
import { EscapedSplitter } from './escaped.js';
import { type ItemMeasure, LayoutSplitter } from './layout.js';
import { LengthSplitter } from './length.js';
import { MessageSplitter } from './message.js';
import { StuffedSplitter } from './stuffed.js';

/** The splitter of this framing's kind. Only the framing `layout` needs `item`. */
export function splitterFor(framing: Framing, options: SplitterOptions = {}, item?: ItemMeasure): FrameSplitter {
  switch (framing.kind) {
    case 'length':
    case 'fixed':
      return framing.stuffing ? new EscapedSplitter(framing, options) : new LengthSplitter(framing, options);
    case 'message':
      return new MessageSplitter(framing, options);
    case 'delimiter':
    case 'lines':
      return new DelimiterSplitter(framing, options);
    case 'cobs':
    case 'slip':
    case 'hdlc':
      return new StuffedSplitter(framing, options);
    case 'layout':
      if (item) return new LayoutSplitter(framing, item, options);
      throw new BytelaneError('BAD_OPTION', "framing: layout needs a layout to read; use that layout's decoder()");
  }
}
