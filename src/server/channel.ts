/** One socket as messages. Neither direction runs far ahead: each waits until the other end has caught up. */
import type { Socket } from "node:net";
import { Fatal, Message, malformed, Outbox } from "./messages";

/** The other end has gone, or this one has hung up. */
export class Closed extends Error {}

/** Reading a little ahead is how a client's leaving is noticed while its statement runs. */
const AHEAD_BYTES = 2 ** 20;
/** Once reading has paused, only a write that fails shows that the other end has gone. */
const PROBE_EVERY_MS = 250;
/** How long a peer that does not read gets for its last message. */
const LINGER_MS = 1000;

export class Channel {
  readonly outbox = new Outbox();
  isClosed = false;
  /** Why the socket closed, if it failed. */
  failure?: Error;
  onClose = (): void => {};
  /** Writes a message that the other end ignores. */
  writeProbe?: (outbox: Outbox) => void;
  /** Has a wait look again at what it waits for. */
  wake = (): void => {};
  private probing?: Timer;
  private pieces: Buffer[] = [];
  private unreadBytes = 0;
  private wantedBytes = 0;

  constructor(private socket: Socket) {
    socket.setNoDelay(true);
    this.listen();
  }

  get hasUnread(): boolean {
    return this.unreadBytes > 0;
  }

  /** The letter of the next message, if that has begun to arrive. */
  get nextLetter(): string | undefined {
    return this.hasUnread ? String.fromCharCode(this.pieces[0][0]) : undefined;
  }

  /** Goes on over the socket that `wrap` puts around this one. */
  secure(wrap: (socket: Socket) => Socket): void {
    // Bytes that came in the clear could have been put there by anybody.
    if (this.hasUnread) throw malformed("more came before the TLS handshake");
    this.socket.removeAllListeners("data");
    this.socket = wrap(this.socket);
    this.listen();
  }

  async take(length: number): Promise<Buffer> {
    this.wantedBytes = length;
    while (this.unreadBytes < length) {
      if (this.socket.isPaused()) this.socket.resume();
      await this.change();
    }
    this.wantedBytes = 0;
    if (length === 0) return Buffer.alloc(0);
    if (this.pieces[0].length < length) this.pieces = [Buffer.concat(this.pieces)];
    const [first] = this.pieces;
    if (first.length === length) this.pieces.shift();
    else this.pieces[0] = first.subarray(length);
    this.unreadBytes -= length;
    return first.subarray(0, length);
  }

  async receive(mostBytes: number, hasLetter = true): Promise<Message> {
    const head = await this.take(hasLetter ? 5 : 4);
    const length = head.readUInt32BE(head.length - 4);
    if (length < 4) throw malformed("its length is less than 4");
    if (length > mostBytes)
      throw new Fatal("limit", `a message of ${length} bytes is longer than the limit of ${mostBytes}`);
    return new Message(hasLetter ? String.fromCharCode(head[0]) : "", await this.take(length - 4));
  }

  /** Sends what is in the outbox, and waits while the other end is behind, or until it `givesUp`. */
  async flush(givesUp?: () => boolean): Promise<void> {
    if (this.isClosed) throw new Closed();
    if (this.outbox.sizeBytes > 0) this.socket.write(this.outbox.take());
    while (this.socket.writableNeedDrain && !givesUp?.()) await this.change();
  }

  /** Sends what is in the outbox, and hangs up. */
  close(): void {
    if (this.isClosed) return;
    const { socket } = this;
    socket.end(this.outbox.take());
    setTimeout(() => socket.destroy(), LINGER_MS).unref();
    this.closed();
  }

  private change(): Promise<void> {
    if (this.isClosed) throw new Closed();
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private pause(): void {
    this.socket.pause();
    this.probing ??= setTimeout(() => this.probe(), PROBE_EVERY_MS).unref();
  }

  private probe(): void {
    const [{ socket }, outbox] = [this, new Outbox()];
    this.probing = undefined;
    if (this.isClosed || !this.writeProbe || !socket.isPaused()) return;
    this.writeProbe(outbox);
    if (!socket.writableNeedDrain) socket.write(outbox.take());
    this.pause();
  }

  private closed(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.onClose();
    this.wake();
  }

  private listen(): void {
    const { socket } = this;
    socket.on("data", (piece: Buffer) => {
      if (this.isClosed || piece.length === 0) return;
      this.pieces.push(piece);
      this.unreadBytes += piece.length;
      if (this.unreadBytes > this.wantedBytes + AHEAD_BYTES) this.pause();
      if (this.unreadBytes >= this.wantedBytes) this.wake();
    });
    socket.on("drain", () => this.wake());
    socket.on("error", (error) => {
      this.failure ??= error;
      socket.destroy();
      this.closed();
    });
    socket.on("end", () => this.close());
    socket.on("close", () => this.closed());
  }
}
