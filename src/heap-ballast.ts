/**
 * Puts off a new thread's first garbage collections. They would come after 8 MB, when nearly all that has been made is
 * still in use, and take a tenth of a short job's time. Bun has no setting for this, but it sets the next collection by
 * what was alive at the last full one. So an entry point imports this first, while collecting is still cheap.
 */

const BALLAST_BYTES = 48 * 2 ** 20;

// It is never touched, so it takes no memory; and it is dropped at once, so later collections come as usual.
const ballast = [new ArrayBuffer(BALLAST_BYTES)];
Bun.gc(true);
ballast.pop();

export {};
