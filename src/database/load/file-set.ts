/** The files of one table in a query: each with its header read, and its fields matched with the table's columns. */

import type { FileField } from "../../formats/fields/load-column";
import type { Header, InputFile } from "../../formats/format";
import type { Pacer } from "../../formats/io/pacer";
import { openSource } from "../../formats/registry";
import { FileBlocks } from "../../sources/files/file-blocks";
import type { FileHost } from "../../sources/files/file-table";
import { FileTally } from "../../sources/files/file-tally";
import { KeptBlocks } from "../../sources/files/kept-blocks";
import type { SurveyedFile } from "../../sources/files/survey";
import type { StatementContext } from "../statement-context";
import type { FileOptions } from "../statements/file-options";
import type { Reading } from "./opening";
import { checkOptions } from "./opening";
import { Placer } from "./placement";

/** The share of a block that the first guess is made from, and the blocks of a pipe that stay in memory. */
const [FIRST_SHARE, KEPT_BLOCKS] = [1 / 8, 24];
/** Every row of a block may be bad, and each of those takes about a kilobyte until it is written. */
const REJECTABLE_ROWS = 16_384;

async function reopened(path: string, { format, options }: Reading, pacer: Pacer): Promise<InputFile> {
  const opened = await openSource(path, format, options, pacer);
  return opened.read(options).catch((error: unknown) => {
    opened.source.close();
    throw error;
  });
}

/** With no table to fill, no field is ignored. */
function fieldsOf(placer: Placer, name: string, header: Header): readonly FileField[] {
  return placer.place(name, header).fields as FileField[];
}

export class FileSet {
  readonly files: SurveyedFile[] = [];
  /** These two take in what the first file's format implies. */
  options: FileOptions;
  placer: Placer;
  private readonly kept: KeptBlocks;

  constructor(
    private readonly context: StatementContext,
    private readonly reading: Reading,
    private readonly host: FileHost,
    private readonly pacer: Pacer,
  ) {
    this.options = reading.options;
    this.placer = new Placer(context.binding, this.options);
    this.kept = new KeptBlocks(KEPT_BLOCKS * host.tuning.blockBytes);
  }

  async add(path: string): Promise<void> {
    const { files, reading, host, kept, pacer } = this;
    const opened = await openSource(path, reading.format, reading.options, pacer);
    try {
      checkOptions(reading, opened);
      if (files.length === 0) {
        this.options = { ...opened.format.defaults, ...reading.options };
        this.placer = new Placer(this.context.binding, this.options);
      }
      const [{ blockBytes }, file] = [
        host.tuning,
        await opened.read({ ...reading.options, sibling: files[0]?.blocks.header }),
      ];
      // Neither of these two may hold on to the open file and its buffers, since a pattern may have very many.
      const origin = { storedBytes: opened.storedBytes, reopen: reopened.bind(undefined, path, reading, pacer) };
      const place = fieldsOf.bind(undefined, this.placer, file.source.name, file.header);
      const firstBytes = Math.ceil(blockBytes * (files.length === 0 ? FIRST_SHARE : 1));
      const blockRows = reading.options.rejects === undefined ? Infinity : REJECTABLE_ROWS;
      const blocks = await FileBlocks.of(file, origin, { firstBytes, blockBytes, blockRows, kept });
      files.push({
        number: files.length,
        blocks,
        tally: new FileTally(blocks.name, file.header),
        place,
        fields: place(),
      });
    } catch (error) {
      opened.source.close();
      throw error;
    }
  }

  close(): void {
    for (const { blocks } of this.files) blocks.close();
    this.kept.close();
  }
}
