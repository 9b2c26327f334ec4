import { expect, test } from 'vitest';
import { expectMistake, outline } from './helpers.js';

test.for([
  ['<ifq2d', '[0]:i32le@0 [1]:f32le@4 [2]:i64le@8 [3]:f64le@16 [4]:f64le@24 =32'],
  ['\ufeff !H 2x 3s 2c\r\n', '[0]:u16be@0 [1]:bytes[3]@4 [2]:bytes[1]@7 [3]:bytes[1]@8 =9'],
  ['=bl', '[0]:i8@0 [1]:i32le@1 =5'],
  ['python(@blb)', '[0]:i8@0 [1]:i64le@8 [2]:i8@16 =17'],
  ["python('?e0q')", '[0]:bool@0 [1]:f16le@2 =8'],
])('the Python format %j', ([text, expected]) => expect(outline(text)).toBe(expected));

test.for([
  ['<f4', 'value:f32le@0 =4'],
  ['>i2\n', 'value:i16be@0 =2'],
  ['=u8', 'value:u64le@0 =8'],
  ['|u1', 'value:u8@0 =1'],
  ['|b1', 'value:bool@0 =1'],
  ['>c16', 'value:f64be[2]@0 =16'],
  ['|S5', 'value:bytes[5]@0 =5'],
])('the NumPy type %j', ([text, expected]) => expect(outline(text)).toBe(expected));

test('their own byte order wins over the option', () => {
  expect(outline('<h', { order: 'be' })).toBe('[0]:i16le@0 =2');
  expect(outline('>i2', { order: 'le' })).toBe('value:i16be@0 =2');
});

test.for([
  ['<ii^z', '"z"'],
  ['<ii^3', 'repeat count'],
  ['<^3 i', 'repeat count'],
  ['<^P', 'native'],
  ['<^5p', 'Pascal'],
  ['<h^65536f', '65,536 fields'],
  ['<^99999999999999999999x', '2^53'],
  ['python(@bi^', 'never closed'],
  ['^@bi', 'python(@bi)'],
  ['^<f3', 'NumPy'],
  ['^<M8[ns]', 'NumPy'],
  ['^|f4', 'byte order'],
])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));
