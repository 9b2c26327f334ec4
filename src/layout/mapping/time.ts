import { Fault, shown } from '../../bytes/fault.js';
import { integerKey } from '../expr/tree.js';

/** An integer count of ticks since the start of a day, in UTC. */
export interface Time {
  /** Of a second: 0, 3, 6 or 9. */
  readonly decimals: number;
  /** Counted from 1970-01-01. */
  readonly epochDay: number;
}

export const TIME_UNITS: readonly string[] = ['s', 'ms', 'us', 'ns'];

const DAY = 86_400;
/** The calendar repeats every 400 years, which lets `Date` serve far beyond its own range. */
const CYCLE = { years: 400, days: 146_097 };
const ISO =
  /^([+-]\d{6,12}|\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,30}))?)? ?(?:Z|([+-])(\d\d):?(\d\d)?)?)?$/i;

function ticksADay({ decimals }: Time): bigint {
  return BigInt(DAY * 10 ** decimals);
}

/** The ticks from 1970 to the type's epoch. */
export function epochTicks(time: Time): bigint {
  return BigInt(time.epochDay) * ticksADay(time);
}

/** ISO 8601, in UTC. */
export function timeText(count: number | bigint, time: Time): string {
  const [ticks, perDay, perSecond] = [BigInt(count), ticksADay(time), 10 ** time.decimals];
  const withinDay = ((ticks % perDay) + perDay) % perDay;
  const day = Number((ticks - withinDay) / perDay) + time.epochDay;
  const cycles = Math.floor(day / CYCLE.days);
  const second = (day - cycles * CYCLE.days) * DAY + Math.floor(Number(withinDay) / perSecond);
  const iso = new Date(1000 * second).toISOString();
  const year = Number(iso.slice(0, 4)) + cycles * CYCLE.years;
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  const fraction = time.decimals > 0 ? `.${String(Number(withinDay) % perSecond).padStart(time.decimals, '0')}` : '';
  return `${sign}${String(Math.abs(year)).padStart(sign ? 6 : 4, '0')}${iso.slice(4, 19)}${fraction}Z`;
}

/** The count for ISO 8601 text, which is in UTC unless it says otherwise; undefined where the text is no time. */
export function timeCount(text: string, time: Time): number | bigint | undefined {
  const [, year, month, date, hour = 0, minute = 0, second = 0, fraction = '', sign, zoneHours = 0, zoneMinutes = 0] =
    ISO.exec(text) ?? [];
  if (!year) return undefined;
  const cycles = Math.floor((Number(year) - 2000) / CYCLE.years);
  const midnight = new Date(Date.UTC(Number(year) - cycles * CYCLE.years, Number(month) - 1, Number(date)));
  if (midnight.getUTCMonth() !== Number(month) - 1) return undefined;
  if (/[^0]/.test(fraction.slice(time.decimals))) {
    const unit = TIME_UNITS[time.decimals / 3];
    throw new Fault('BAD_VALUE', `is ${shown(text)}, which is finer than time(${unit}) holds; round it`);
  }
  const day = midnight.getTime() / (1000 * DAY) + cycles * CYCLE.days - time.epochDay;
  const zone = (sign === '-' ? -60 : 60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const seconds = 3600 * Number(hour) + 60 * Number(minute) + Number(second) - zone;
  const ticks = seconds * 10 ** time.decimals + Number(fraction.slice(0, time.decimals).padEnd(time.decimals, '0'));
  return integerKey(BigInt(day) * ticksADay(time) + BigInt(ticks));
}
