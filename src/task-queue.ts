/** Tasks in flight, whose results are taken in the order they were started. */
export class TaskQueue<Output> {
  private readonly pending: Promise<PromiseSettledResult<Output>[]>[] = [];

  get length(): number {
    return this.pending.length;
  }

  add(task: Promise<Output>): void {
    this.pending.push(Promise.allSettled([task]));
  }

  /** If the oldest task failed, this waits for the others too: none may outlive its statement's files. */
  async next(): Promise<Output> {
    const [outcome] = await this.pending.splice(0, 1)[0];
    if (outcome.status === "fulfilled") return outcome.value;
    await this.abandon();
    throw outcome.reason;
  }

  async rest(): Promise<Output[]> {
    const outputs: Output[] = [];
    while (this.length > 0) outputs.push(await this.next());
    return outputs;
  }

  async abandon(): Promise<void> {
    if (this.length > 0) await Promise.all(this.pending.splice(0));
  }
}
