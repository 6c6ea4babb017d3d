// A device's times as text. Its clock is either Unix time, or counts from its recording's start.

const isUnix = (time) => time > 1e9;
const STEPS_S = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];
export const two = (number) => String(number).padStart(2, "0");

export function timeText(time, withSeconds = true) {
  if (isUnix(time)) {
    const date = new Date(1000 * time);
    const parts = [date.getHours(), date.getMinutes(), date.getSeconds()];
    return parts
      .slice(0, withSeconds ? 3 : 2)
      .map(two)
      .join(":");
  }
  const whole = Math.floor(Math.abs(time));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${time < 0 ? "−" : ""}${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

const DAY_FORM = { weekday: "short", day: "numeric", month: "short" };

/** A date such as 2027-01-15 in words, the same in every time zone. */
export const dateText = (date, form = DAY_FORM) =>
  new Date(date).toLocaleDateString("en-GB", { ...form, timeZone: "UTC" });

export const shifted = (date, days) =>
  new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);

/** At most `most` round times between two, each with its text. */
export function ticks(start, end, most) {
  const least = (end - start) / most;
  const step = STEPS_S.find((step) => step >= least) ?? 86400 * Math.ceil(least / 86400);
  const zoneS = isUnix(end) ? 60 * new Date(1000 * end).getTimezoneOffset() : 0;
  const found = [];
  for (let time = Math.ceil((start - zoneS) / step) * step + zoneS; time <= end; time += step) {
    const day = step >= 86400 && isUnix(time) && new Date(1000 * time).toLocaleDateString();
    found.push([time, day || timeText(time, step < 60)]);
  }
  return found;
}
