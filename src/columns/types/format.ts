/** How each value is written, in results and when it is converted to text. */
import { civilDate, dateOf, NANOS_PER_DAY, NANOS_PER_SECOND, timeOf } from "./calendar";
import { divide, type Exact, remainder } from "./exact";
import { monthsOf, nanosOf } from "./interval";
import type { Type, Value } from "./types";

function pad(value: number, width: number): string {
  return String(value).padStart(width, "0");
}

export function formatDate(days: number): string {
  const { year, month, day } = civilDate(days);
  return `${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}`;
}

export function formatTime(nanosOfDay: number): string {
  const seconds = Math.floor(nanosOfDay / NANOS_PER_SECOND);
  const nanos = nanosOfDay - seconds * NANOS_PER_SECOND;
  const clock = `${pad(Math.floor(seconds / 3600), 2)}:${pad(Math.floor(seconds / 60) % 60, 2)}:${pad(seconds % 60, 2)}`;
  return nanos === 0 ? clock : `${clock}.${pad(nanos, 9).replace(/0+$/, "")}`;
}

function formatInterval(interval: Exact): string {
  const [months, nanos] = [monthsOf(interval), nanosOf(interval)];
  const counts = { year: Math.trunc(months / 12), month: months % 12, day: Number(divide(nanos, NANOS_PER_DAY)) };
  const words = Object.entries(counts)
    .filter(([, count]) => count !== 0)
    .map(([unit, count]) => `${count} ${unit}${Math.abs(count) === 1 ? "" : "s"}`);
  const clock = Number(remainder(nanos, NANOS_PER_DAY));
  if (clock !== 0 || words.length === 0) words.push(`${clock < 0 ? "-" : ""}${formatTime(Math.abs(clock))}`);
  return words.join(" ");
}

export function formatDecimal(value: Exact, scale: number, shownScale = scale): string {
  if (scale === 0) return String(value);
  const digits = String(value < 0 ? -value : value).padStart(scale + 1, "0");
  const fraction = digits.slice(-scale);
  const shown = shownScale < scale ? fraction.replace(/0+$/, "").padEnd(shownScale, "0") : fraction;
  return `${value < 0 ? "-" : ""}${digits.slice(0, -scale)}.${shown}`;
}

function formatDouble(value: number): string {
  return Number.isFinite(value) ? String(value) : value > 0 ? "inf" : "-inf";
}

/** The fewest digits that read back as the same 4-byte float. */
function formatFloat(value: number): string {
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return formatDouble(rounded);
  }
  return formatDouble(Number(value.toPrecision(9)));
}

/** The text of a value that is not NULL. */
export function formatValue(type: Type, value: Value): string {
  switch (type.kind) {
    case "boolean":
      return value ? "true" : "false";
    case "decimal":
      return formatDecimal(value as Exact, type.scale, type.shownScale);
    case "float":
      return type.bits === 32 ? formatFloat(value as number) : formatDouble(value as number);
    case "date":
      return formatDate(value as number);
    case "time":
      return formatTime(value as number);
    case "timestamp":
      return `${formatDate(dateOf(value as Exact))} ${formatTime(timeOf(value as Exact))}`;
    case "interval":
      return formatInterval(value as Exact);
    default:
      return String(value);
  }
}
