/** Parquet's schema as a tree, and our type for each of its leaves. The numbers are those of `parquet.thrift`. */
import {
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  FLOAT,
  INTERVAL,
  type IntegerType,
  integer,
  MAX_PRECISION,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
} from "../../columns/types/types";
import { Damage, Excess, type Struct } from "./thrift";

export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixed: 7 };
export const REPETITION = { required: 0, optional: 1, repeated: 2 };
export const CONVERTED = {
  text: 0,
  map: 1,
  mapEntry: 2,
  list: 3,
  decimal: 5,
  date: 6,
  timeMillis: 7,
  timeMicros: 8,
  timestampMillis: 9,
  timestampMicros: 10,
  uint8: 11,
  int8: 15,
  interval: 21,
};
export const LOGICAL = {
  text: 1,
  map: 2,
  list: 3,
  decimal: 5,
  date: 6,
  time: 7,
  timestamp: 8,
  integer: 10,
  uuid: 14,
  half: 15,
};
export const ENCODING = {
  plain: 0,
  oldDictionary: 2,
  runs: 3,
  bitPacked: 4,
  deltas: 5,
  deltaLengths: 6,
  prefixes: 7,
  dictionary: 8,
  split: 9,
};
export const PAGE = { data: 0, dictionary: 2, dataV2: 3 };

/** The bytes of a value of each physical type, where that is fixed. */
const WIDTHS = [0, 4, 8, 12, 4, 8, 0];
const MOST_DEPTH = 100;

/** A column as it is stored. */
export interface Leaf {
  readonly physical: number;
  readonly width: number;
  readonly type: Type;
  /** How many of a time's units make a second. */
  readonly perSecond?: number;
  /** What text stands for, if not for its bytes. `words` are those bytes, and are known to be in their order. */
  readonly form?: "words" | "uuid" | "decimal";
  readonly scale?: number;
}

export interface SchemaNode {
  readonly name: string;
  readonly repetition: number;
  /** The levels at which it is there, and at which it repeats. */
  readonly definitionLevel: number;
  readonly repetitionLevel: number;
  readonly shape: "struct" | "list" | "map";
  readonly children: readonly SchemaNode[];
  readonly leaf?: Leaf;
}

export function isFlat({ leaf, repetitionLevel }: SchemaNode): boolean {
  return leaf !== undefined && repetitionLevel === 0;
}

/** Lists, maps and structs become JSON. */
export function typeOfNode(node: SchemaNode): Type {
  return isFlat(node) && node.leaf ? node.leaf.type : TEXT;
}

export function leavesOf(node: SchemaNode): SchemaNode[] {
  return node.leaf ? [node] : node.children.flatMap(leavesOf);
}

type Meaning = Omit<Leaf, "physical" | "width">;

function decimalOf(element: Struct, logical: Struct | undefined): Meaning {
  const scale = logical?.count(1, "a scale") ?? element.count(7, "a scale", 0);
  const precision = logical?.count(2, "a precision") ?? element.count(8, "a precision", MAX_PRECISION);
  if (precision < Math.max(1, scale) || precision > 10_000) throw new Damage("a precision is wrong");
  return precision > MAX_PRECISION ? { type: TEXT, form: "decimal", scale } : { type: decimal(precision, scale) };
}

function wholeNumberOf(physical: number, converted: number, logical: Struct | undefined): Meaning {
  const clock = logical?.struct(LOGICAL.time) ?? logical?.struct(LOGICAL.timestamp);
  if (clock) {
    const unit = [1, 2, 3].find((each) => clock.struct(2)?.has(each));
    if (unit) return { type: logical?.has(LOGICAL.time) ? TIME : TIMESTAMP, perSecond: 1000 ** unit };
  }
  if (converted >= CONVERTED.timeMillis && converted <= CONVERTED.timestampMicros)
    return { type: converted <= CONVERTED.timeMicros ? TIME : TIMESTAMP, perSecond: converted % 2 === 1 ? 1e3 : 1e6 };
  if (converted === CONVERTED.date || logical?.has(LOGICAL.date)) return { type: DATE };
  const [sized, stored] = [logical?.struct(LOGICAL.integer), physical === PHYSICAL.int32 ? 32 : 64];
  const isSized = converted >= CONVERTED.uint8 && converted < CONVERTED.int8 + 4;
  const bits = sized?.number(1) ?? (isSized ? 8 << ((converted - CONVERTED.uint8) % 4) : stored);
  const signed = sized?.flag(2) ?? (!isSized || converted >= CONVERTED.int8);
  return { type: integer(([8, 16, 32].includes(bits) ? bits : 64) as IntegerType["bits"], signed) };
}

function meaningOf(element: Struct, physical: number, width: number): Meaning {
  const [converted, logical] = [element.number(6) ?? -1, element.struct(10)];
  if (physical === PHYSICAL.boolean) return { type: BOOLEAN };
  if (physical === PHYSICAL.int96) return { type: TIMESTAMP };
  if (physical === PHYSICAL.float || physical === PHYSICAL.double) return { type: width === 4 ? FLOAT : DOUBLE };
  if (converted === CONVERTED.decimal || logical?.has(LOGICAL.decimal))
    return decimalOf(element, logical?.struct(LOGICAL.decimal));
  if (physical < PHYSICAL.bytes) return wholeNumberOf(physical, converted, logical);
  if (converted === CONVERTED.interval && width === 12) return { type: INTERVAL };
  if (logical?.has(LOGICAL.half) && width === 2) return { type: FLOAT };
  if (logical?.has(LOGICAL.uuid) && width === 16) return { type: TEXT, form: "uuid" };
  return { type: TEXT, form: converted === CONVERTED.text || logical?.has(LOGICAL.text) ? "words" : undefined };
}

function leafOf(element: Struct): Leaf {
  const physical = element.count(1, "a column's type");
  if (physical > PHYSICAL.fixed) throw new Damage("a column's type is unknown");
  const width = WIDTHS[physical] ?? element.count(2, "a column's width");
  return { physical, width, ...meaningOf(element, physical, width) };
}

function shapeOf(element: Struct, children: readonly SchemaNode[]): SchemaNode["shape"] {
  const [converted, logical, [entry]] = [element.number(6), element.struct(10), children];
  if (children.length !== 1 || entry.repetition !== REPETITION.repeated) return "struct";
  if (converted === CONVERTED.list || logical?.has(LOGICAL.list)) return "list";
  if (converted !== CONVERTED.map && converted !== CONVERTED.mapEntry && !logical?.has(LOGICAL.map)) return "struct";
  return entry.children.length === 2 ? "map" : "list";
}

/** The file's columns, from its list of each element followed by its children. */
export function readSchema(elements: readonly Struct[]): readonly SchemaNode[] {
  let next = 0;
  const read = (parent: Pick<SchemaNode, "definitionLevel" | "repetitionLevel">, depth: number): SchemaNode => {
    const element: Struct | undefined = elements[next++];
    if (!element) throw new Damage("its schema is not a tree");
    if (depth > MOST_DEPTH)
      throw new Excess(
        `its schema is nested deeper than the limit of ${MOST_DEPTH}`,
        "write the deep column as JSON text",
      );
    const repetition = depth === 0 ? REPETITION.required : element.count(3, "a column's repetition", 0);
    const levels = {
      definitionLevel: parent.definitionLevel + (repetition === REPETITION.required ? 0 : 1),
      repetitionLevel: parent.repetitionLevel + (repetition === REPETITION.repeated ? 1 : 0),
    };
    const children: SchemaNode[] = [];
    while (children.length < element.count(5, "a number of columns", 0)) children.push(read(levels, depth + 1));
    const leaf = children.length === 0 && depth > 0 ? leafOf(element) : undefined;
    return { name: element.text(4), repetition, ...levels, shape: shapeOf(element, children), children, leaf };
  };
  const { children } = read({ definitionLevel: 0, repetitionLevel: 0 }, 0);
  if (next < elements.length) throw new Damage("its schema is not a tree");
  return children;
}
