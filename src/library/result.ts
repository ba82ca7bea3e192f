/** What a statement gave. Its rows stay as columns until they are asked for. */
import { type Batch, type Notice, postgresTypeOf, type ResultColumn, type Type, typeName, valueAt } from "../database";
import { quote, SctError } from "../errors";
import type { Column, Output } from "./sctdb";
import { outputOf } from "./values";

const ARRAYS: Record<string, new (length: number) => Column["values"]> = {
  bool: Uint8Array,
  int2: Int32Array,
  int4: Int32Array,
  int8: BigInt64Array,
  float4: Float64Array,
  float8: Float64Array,
};

function columnOf(type: Type, batches: readonly Batch[], position: number): Column {
  const length = batches.reduce((sum, { rows }) => sum + rows, 0);
  const kind = ARRAYS[postgresTypeOf(type).name];
  const [values, nulls] = [kind ? new kind(length) : Array<string>(length).fill(""), new Uint8Array(length)];
  let start = 0;
  for (const { rows, columns } of batches) {
    for (let row = 0; row < rows; row++) {
      const value = valueAt(columns[position], row);
      if (value === null) nulls[start + row] = 1;
      else values[start + row] = !kind ? String(outputOf(type, value)) : kind === BigInt64Array ? BigInt(value) : value;
    }
    start += rows;
  }
  return { values, nulls: nulls.includes(1) ? nulls : null };
}

export class Result<Row = Record<string, Output>> {
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly #types: readonly Type[];
  readonly #batches: readonly Batch[];
  #rows?: Row[];

  constructor(
    columns: readonly ResultColumn[],
    batches: readonly Batch[],
    readonly warnings: readonly Notice[],
    readonly count = 0,
  ) {
    this.columns = columns.map(({ name, type }) => ({ name, type: typeName(type) }));
    this.#types = columns.map(({ type }) => type);
    this.#batches = batches;
  }

  get rows(): Row[] {
    if (this.#rows) return this.#rows;
    const names = this.columns.map(({ name }) => name);
    const again = names.find((name, index) => names.indexOf(name) < index);
    if (again !== undefined)
      throw new SctError("name", `two columns are named ${quote(again)}`, {
        hint: "rename one with as, or use arrays()",
      });
    this.#rows = this.arrays().map(
      (values) => Object.fromEntries(names.map((name, index) => [name, values[index]])) as Row,
    );
    return this.#rows;
  }

  arrays(): Output[][] {
    return this.#batches.flatMap(({ rows, columns }) =>
      Array.from({ length: rows }, (_, row) =>
        columns.map((vector, index) => outputOf(this.#types[index], valueAt(vector, row))),
      ),
    );
  }

  column(which: string | number): Column {
    const position = typeof which === "number" ? which : this.columns.findIndex(({ name }) => name === which);
    if (this.#types[position]) return columnOf(this.#types[position], this.#batches, position);
    throw new SctError("name", `the result has no column ${quote(String(which))}`);
  }
}
