import type { Key, Label } from './tree.js';

interface Labelled {
  readonly labels: readonly Label[];
}

/** Finds the branch or row for a value: the one with its label, or else the one without labels. */
export function chooserOf<Choice extends Labelled>(
  choices: readonly Choice[],
): (key: Key | null) => Choice | undefined {
  const otherwise = choices.find(({ labels }) => labels.length === 0);
  const all = choices.flatMap((choice) => choice.labels.map((label) => ({ ...label, choice })));
  const exact = new Map<Key | null, Choice>(
    all.filter(({ low, high }) => low === high).map((one) => [one.low, one.choice]),
  );
  const ranges = all.filter(({ low, high }) => low !== high).sort((left, right) => (left.low < right.low ? -1 : 1));
  return (key) => {
    const found = exact.get(key);
    if (found || key === null || typeof key === 'string') return found ?? otherwise;
    let first = 0;
    for (let last = ranges.length; first < last; ) {
      const middle = (first + last) >> 1;
      if ((ranges[middle].high as number) < key) first = middle + 1;
      else last = middle;
    }
    return first < ranges.length && (ranges[first].low as number) <= key ? ranges[first].choice : otherwise;
  };
}
