/** The places along an axis that get a label, and those labels. */
export interface Scale {
  ticks(least: number, most: number, pixels: number): number[];
  labels(ticks: readonly number[]): string[];
}

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, MINUTE, 2 * MINUTE, 5 * MINUTE, 10 * MINUTE, 15 * MINUTE, 30 * MINUTE].concat(
  [1, 2, 3, 6, 12, 24].map((hours) => hours * HOUR),
);
/** In seconds. A `Date` holds no more. */
const LATEST_DATE = 8.64e12;

function tickText(value: number): string {
  const magnitude = Math.abs(value);
  const isPlain = magnitude === 0 || (magnitude >= 1e-4 && magnitude < 1e10);
  // Ticks are round numbers, so these digits only drop the noise of their arithmetic.
  return isPlain
    ? value.toLocaleString('en', { maximumSignificantDigits: 15 })
    : Number(value.toPrecision(15)).toExponential();
}

/** Steps of 1, 2 and 5 times a power of ten. uPlot's own ticks stop short of the range of a float. */
function roundStep(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

function multiples(least: number, most: number, count: number, step: number): number[] {
  const first = Math.ceil(least / step);
  const all = Array.from({ length: Math.ceil(count) + 1 }, (_, index) => (first + index) * step + 0);
  return all.filter((tick) => tick <= most);
}

export function numberScale(spacing: number, { smallestStep = 0, unit = '' } = {}): Scale {
  return {
    ticks: (least, most, pixels) =>
      multiples(least, most, pixels / spacing, roundStep(Math.max(((most - least) * spacing) / pixels, smallestStep))),
    labels: (ticks) => ticks.map((tick) => tickText(tick) + (unit && ` ${unit}`)),
  };
}

/** Seconds since 1970, in UTC. A label has its day below it where that is new. */
export const TIME_SCALE: Scale = {
  ticks(least, most, pixels) {
    const count = pixels / 84;
    const rough = Math.max((most - least) / count, 0.001);
    const step =
      rough < 0.5 ? roundStep(rough) : (CLOCK_STEPS.find((each) => each >= rough) ?? DAY * roundStep(rough / DAY));
    return multiples(least, most, count, step);
  },
  labels(ticks) {
    if (ticks.some((tick) => Math.abs(tick) > LATEST_DATE)) return ticks.map(tickText);
    const areOf = (step: number): boolean => ticks.every((tick) => tick % step === 0);
    const length = areOf(MINUTE) ? 5 : areOf(1) ? 8 : 12;
    const parts = ticks.map((tick) => new Date(Math.round(1000 * tick)).toISOString().split('T'));
    return parts.map(([day, time], index) =>
      areOf(DAY) ? day : time.slice(0, length) + (day === parts[index - 1]?.[0] ? '' : `\n${day}`),
    );
  },
};
