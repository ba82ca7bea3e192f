import { STRIDE } from "../data";
import type { Engines } from "../engines";
import { printHeading, printRow } from "../report";

const WARM_UP_MS = 1000;
const MEASURED_MS = 4000;

interface Rate {
  readonly perSecond: number;
  readonly slowMs: number;
}

async function measure(clients: number, lookUp: (id: number) => Promise<unknown>, keys: number): Promise<Rate> {
  const [timesMs, start]: [number[], number] = [[], performance.now() + WARM_UP_MS];
  let turn = 0;
  const work = async (): Promise<void> => {
    for (let began = performance.now(); began < start + MEASURED_MS; began = performance.now()) {
      const id = ((turn++ * STRIDE) % keys) + 1;
      if ((await lookUp(id)) !== `owner${id}`) throw new Error(`the answer for ${id} is wrong`);
      if (began >= start) timesMs.push(performance.now() - began);
    }
  };
  await Promise.all(Array.from({ length: clients }, work));
  const slowMs = Float64Array.from(timesMs).sort()[Math.floor(timesMs.length * 0.99)];
  return { perSecond: (timesMs.length * 1000) / MEASURED_MS, slowMs };
}

export async function server(engines: Engines, rows: number): Promise<void> {
  const keys = Math.ceil(rows / 10);
  await engines.sct(`create table accounts (id int primary key, owner text);
    insert into accounts select n, 'owner' || n from generate_series(1, ${keys}) as s (n)`);
  await engines.serving([], async (connect) => {
    printHeading("clients", "look-ups a second", "echoes a second", "ratio", "99th percentile, ms");
    for (const clients of [1, 50]) {
      await using sql = connect(clients);
      const lookUps = await measure(
        clients,
        async (id) => (await sql`select owner from accounts where id = ${id}`)[0].owner,
        keys,
      );
      const echoes = await measure(clients, async (id) => (await sql`select ${`owner${id}`} as owner`)[0].owner, keys);
      const rates = [lookUps, echoes].map(({ perSecond }) => perSecond.toFixed(0));
      printRow(`${clients}`, ...rates, (lookUps.perSecond / echoes.perSecond).toFixed(2), lookUps.slowMs.toFixed(1));
    }
  });
}
