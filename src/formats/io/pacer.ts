/** Lets the statement's thread, while it reads or writes a file, serve other connections and notice that it must stop. */

/** How long it works without a pause, and how long it waits without one. */
const [TURN_MS, WAIT_MS] = [20, 50];

export class Pacer {
  private turnEnds = performance.now() + TURN_MS;

  /** `pause` yields to the event loop, and throws if the statement has been interrupted. */
  constructor(private readonly execution?: { pause(): Promise<void> }) {}

  /** Pauses if that is due. */
  async giveWay(): Promise<void> {
    if (performance.now() < this.turnEnds) return;
    await this.execution?.pause();
    this.turnEnds = performance.now() + TURN_MS;
  }

  /** For what may never come. An interrupt abandons it. */
  waitFor<Result>(coming: Promise<Result>): Promise<Result> {
    if (!this.execution) return coming;
    return new Promise((resolve, reject) => {
      const timer = setInterval(() => this.giveWay().catch(fail), WAIT_MS);
      const fail = (error: unknown): void => {
        clearInterval(timer);
        reject(error);
      };
      coming.then(resolve, fail).finally(() => clearInterval(timer));
    });
  }
}
