/** Prints figures as Markdown, ready for the performance page. */

export function median(values: number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(0);
}

/** Ours, the peer's, and their ratio. */
export function versus(ours: number, peers: number): string[] {
  return [ours.toFixed(ours < 10 ? 1 : 0), peers.toFixed(peers < 10 ? 1 : 0), (ours / peers).toFixed(2)];
}

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeading(...names: string[]): void {
  console.log();
  printRow(...names);
  printRow(...names.map((_, index) => (index === 0 ? "---" : "--:")));
}
