/** A workbook's table of strings, in pages. The first are in memory, and the rest in a temporary file. */
import { decodeText } from "../../columns/types/text";
import { bytesOf } from "../../columns/vector/arrays";
import { type Dictionary, entryText, TextList } from "../../columns/vector/dictionary";
import { diskFileSystem } from "../../storage/io/file-system";
import { appendTo, createTemporaryFile, type TemporaryFile } from "../../storage/io/temporary-file";
import { withFile } from "../io/file-reference";

const [PAGE_BYTES, KEPT_BYTES] = [2 ** 20, 32 * 2 ** 20];
const OFFSET_BYTES = Int32Array.BYTES_PER_ELEMENT;

/** `first` is the number of its first string. */
type Page = { readonly first: number } & (
  | { readonly kept: Dictionary }
  | { readonly file: TemporaryFile; readonly offsetsAt: number; readonly bytesAt: number }
);

export class SharedStrings implements Disposable {
  count = 0;
  private readonly pages: Page[] = [];
  private list = new TextList();
  private file?: TemporaryFile;

  constructor(private roomBytes = KEPT_BYTES) {}

  add(text: string): void {
    this.list.appendText(text);
    this.count++;
    if (this.listBytes >= PAGE_BYTES) this.endPage();
  }

  /** Strings can be looked up once their page has ended. */
  endPage(): void {
    const [first, entries] = [this.count - this.list.count, this.list.peek()];
    this.roomBytes -= this.listBytes;
    this.list = new TextList();
    if (this.roomBytes >= 0) this.pages.push({ first, kept: entries });
    else {
      this.file ??= createTemporaryFile();
      const { file } = this;
      const [offsetsAt, bytesAt] = [bytesOf(entries.offsets), entries.bytes].map(
        (bytes) => appendTo(file, bytes).offset,
      );
      this.pages.push({ first, file, offsetsAt, bytesAt });
    }
  }

  at(number: number): string {
    const page = this.pageOf(number);
    if ("kept" in page) return entryText(page.kept, number - page.first);
    return withFile({ name: page.file.path, handle: page.file.handle }, (read) => {
      const bounds = new Int32Array(2);
      read(bytesOf(bounds), page.offsetsAt + (number - page.first) * OFFSET_BYTES);
      const bytes = new Uint8Array(bounds[1] - bounds[0]);
      read(bytes, page.bytesAt + bounds[0]);
      return decodeText(bytes, 0, bytes.length);
    });
  }

  [Symbol.dispose](): void {
    if (this.file) diskFileSystem.close(this.file.handle);
    [this.file, this.pages.length] = [undefined, 0];
  }

  private get listBytes(): number {
    return this.list.sizeBytes + this.list.count * OFFSET_BYTES;
  }

  private pageOf(number: number): Page {
    let [low, high] = [0, this.pages.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.pages[middle].first <= number) low = middle;
      else high = middle - 1;
    }
    return this.pages[low];
  }
}
