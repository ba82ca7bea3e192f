/** Settings for properties. A run is the same every time, unless `SCT_SEED` or `SCT_RUNS` asks for another. */

const DEFAULT_SEED = 20_240_229;

function fromEnvironment(name: string, fallback: number): number {
  const value = Number(process.env[name] || fallback);
  if (!Number.isFinite(value)) throw new Error(`${name} must be a number`);
  return value;
}

export const SEED = fromEnvironment("SCT_SEED", DEFAULT_SEED);
/** Multiplies every property's number of runs. */
const RUN_SCALE = fromEnvironment("SCT_RUNS", 1);

export function scaled(runs: number): number {
  return Math.max(1, Math.round(runs * RUN_SCALE));
}

/** The second argument of `fc.assert`. */
export function seeded(runs = 100): { seed: number; numRuns: number } {
  return { seed: SEED, numRuns: scaled(runs) };
}
