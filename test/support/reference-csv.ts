/** A plain CSV parser, a character at a time, to hold the fast one against, and random input for both. */
import fc from "fast-check";
import { Window } from "../../src/formats/fields/window";

export interface ReferenceCsv {
  /** An empty field without quotes is null. */
  readonly records: (string | null)[][];
  /** What stopped it after those records. */
  readonly fault?: string;
}

export function parseCsv(text: string, separator: string): ReferenceCsv {
  const records: (string | null)[][] = [];
  const endsField = (at: number): boolean => at >= text.length || `${separator}\r\n`.includes(text[at]);
  for (let at = 0; at < text.length; ) {
    const record: (string | null)[] = [];
    do {
      let field = "";
      if (text[at] === '"') {
        for (at++; text[at] !== '"' || text[at + 1] === '"'; at += text[at] === '"' ? 2 : 1) {
          if (at >= text.length) return { records, fault: "a quote is never closed" };
          field += text[at];
        }
        if (!endsField(++at)) return { records, fault: "a quoted field goes on after its closing quote" };
        record.push(field);
      } else {
        while (!endsField(at)) field += text[at++];
        record.push(field || null);
      }
    } while (text[at++] === separator);
    if (text[at - 1] === "\r" && text[at] === "\n") at++;
    records.push(record);
  }
  return { records };
}

/** Text that is dense in everything special, with stretches longer than a SIMD register. */
export const csvNoise = fc.string({
  unit: fc.constantFrom("a", "1", " ", ",", ";", '"', '""', "\n", "\r", "\r\n", "é", "😀", "\ufeff", "x".repeat(29)),
});

/** A well-formed field, quoted or not. */
export const csvField = fc.oneof(
  csvNoise.map((text) => `"${text.replaceAll('"', '""')}"`),
  csvNoise.map((text) => text.replace(/[,;\r\n]/g, "").replace(/^"+/, "")),
  fc.constant(""),
);

export const lineEnd = fc.constantFrom("\n", "\r\n", "\r");

export const windowSize = fc.constantFrom(1, 2, 3, 7, 31, 32, 33, 100, 4096);
const windows = new Map<number, Window>();

/** Each window has its own WebAssembly memory, which is slow to make, so the runs of a property share them. */
export function windowOf(sizeBytes: number): Window {
  const window = windows.get(sizeBytes) ?? new Window(sizeBytes);
  windows.set(sizeBytes, window);
  return window;
}
