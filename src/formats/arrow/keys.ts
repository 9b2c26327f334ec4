/** Schema metadata: `value` where the item is the one column itself, and `tuple` where it is the list of columns. */
export const ITEM_KEY = 'bytelane:item';
/** The one column of an item that is no struct. */
export const VALUE_COLUMN = 'value';

/** Field metadata of an enum's integers: `[["off","0"],["on","1"]]`. */
export const NAMES_KEY = 'bytelane:names';
/** Field metadata: `bigint` for text that holds integers of more than 64 bits. */
export const TYPE_KEY = 'bytelane:type';
export const EXTENSION_KEY = 'ARROW:extension:name';
export const JSON_EXTENSION = 'arrow.json';
export const UNIT_KEY = 'unit';
