const pad = (value: number, digits: number): string => String(value).padStart(digits, "0");

/** Local time: `09:41:07.250`. */
export function clockText(date: Date): string {
  const time = [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => pad(part, 2)).join(":");
  return `${time}.${pad(date.getMilliseconds(), 3)}`;
}

export function durationText(milliseconds: number): string {
  if (milliseconds < 0.9995) return `${Math.round(milliseconds * 1000)}µs`;
  return milliseconds < 999.95 ? `${milliseconds.toFixed(1)}ms` : `${(milliseconds / 1000).toFixed(2)}s`;
}
