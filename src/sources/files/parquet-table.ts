/** Parquet files that agree on their columns' types. All but the values comes from their footers. */

import type { Range } from "../../columns/types/exact";
import { physicalType, rangeOfType } from "../../columns/types/types";
import { type Bounds, compareValues, NO_ROWS, uniteBounds } from "../../columns/vector/bounds";
import { limbCountFor } from "../../columns/vector/limbs";
import { type Notice, plural } from "../../errors";
import type { LoadColumn } from "../../formats/fields/load-column";
import type { Footer } from "../../formats/parquet/footer";
import { mayHaveNulls } from "../../formats/parquet/statistics";
import { type ColumnDefinition, plainColumn } from "../../storage/table/schema";
import type { ScanRequest } from "../table-source";
import type { FileHost, FileTable } from "./file-table";
import type { FileTally } from "./file-tally";
import { ParquetScan } from "./parquet-scan";
import { boundsIn, type ParquetFile, wantedRows } from "./row-groups";
import type { SurveyedFile } from "./survey";
import { fieldOfColumn } from "./survey";

export class ParquetTable implements FileTable {
  readonly columns: readonly ColumnDefinition[];
  readonly rows: number;
  readonly exactRows: number;
  readonly used = new Set<LoadColumn>();
  readonly decisions = new Map<LoadColumn, Notice>();
  readonly tallies: readonly FileTally[];
  private readonly files: readonly ParquetFile[];
  private wanted: readonly ParquetFile[];
  /** Code is generated for the bounds that the statistics give, as long as the statement could start again. */
  private usesStatistics = true;
  private readonly scans: ParquetScan[] = [];

  constructor(
    readonly name: string,
    opened: readonly SurveyedFile[],
    columns: readonly LoadColumn[],
    private readonly host: FileHost,
    private readonly closeFiles: () => void,
  ) {
    this.columns = columns.map(({ id, name, type }) => plainColumn(id, name, type));
    this.tallies = opened.map(({ tally }) => tally);
    this.files = opened.map((file) => {
      const footer = file.tally.header.footer as Footer;
      file.tally.rows = footer.rows;
      return { number: file.number, footer, fields: columns.map((column) => fieldOfColumn(file, column)) };
    });
    this.wanted = this.files;
    this.rows = this.exactRows = this.files.reduce((sum, { footer }) => sum + footer.rows, 0);
  }

  scan(request: ScanRequest): ParquetScan {
    const isTrusting = this.usesStatistics;
    const boundsOf = (column: ColumnDefinition): Bounds => this.boundsOf(column, isTrusting);
    return this.scans[
      this.scans.push(new ParquetScan(wantedRows(this.wanted, request), request.columns, boundsOf, this.host)) - 1
    ];
  }

  keepFiles(isWanted: (file: number) => boolean): void {
    this.wanted = this.files.filter(({ number }) => isWanted(number));
  }

  describe(request: ScanRequest, isWanted: (file: number) => boolean): string {
    const wanted = wantedRows(
      this.files.filter(({ number }) => isWanted(number)),
      request,
    );
    const [groups, all] = [
      new Set(wanted.map(({ group }) => group)),
      this.files.flatMap(({ footer }) => footer.rowGroups),
    ];
    const rows = wanted.reduce((sum, { start, end }) => sum + end - start, 0);
    const columns = `${request.columns.length} of ${plural(this.columns.length, "parquet column")}`;
    return `${columns}, ${plural(rows, "row")} in ${groups.size} of ${plural(all.length, "row group")}`;
  }

  async confirm(_columns: readonly ColumnDefinition[], extent: "whole" | "read"): Promise<void> {
    if (extent === "whole") this.usesStatistics = false;
  }

  async checkAll(): Promise<void> {}

  async revise(): Promise<boolean> {
    const wasMisled = this.usesStatistics && this.scans.some(({ wasSurprised }) => wasSurprised);
    this.usesStatistics &&= !wasMisled;
    return wasMisled;
  }

  endScans(): void {
    for (const scan of this.scans.splice(0)) scan.close();
  }

  close(): void {
    this.endScans();
    this.closeFiles();
  }

  private boundsOf({ id, type }: ColumnDefinition, isTrusting: boolean): Bounds {
    const widest = { ...rangeOfType(type), hasNulls: true };
    if (!isTrusting) return widest;
    const groups = this.files.flatMap((file) =>
      file.footer.rowGroups.filter(({ rows }) => rows > 0).map((group) => ({ file, group })),
    );
    const hasNulls = groups.some(
      ({ file: { footer, fields }, group }) =>
        fields[id - 1] < 0 || mayHaveNulls(footer.columns[fields[id - 1]], group.chunksOf(fields[id - 1])[0]),
    );
    // Threads check the bounds of whole numbers in one limb, and no others.
    if (physicalType(type) !== "whole") return { ...widest, hasNulls };
    const all = groups.reduce((united, each) => uniteBounds(united, boundsIn(each, id) ?? widest), NO_ROWS);
    const isNarrow = all.min !== null && limbCountFor(all as Range) === 1;
    const isSound = isNarrow && compareValues(all.min, widest.min) >= 0 && compareValues(all.max, widest.max) <= 0;
    return { ...(isSound ? all : widest), hasNulls };
  }
}
