/**
 * SCRAM-SHA-256 (RFC 5802 and 7677), by which each side proves that it knows the password without sending it.
 *
 *   client  n,,n=,r=NONCE          server  r=NONCES,s=SALT,i=ITERATIONS
 *   client  c=biws,r=NONCES,p=PROOF        server  v=SIGNATURE
 */
import { createHash, createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { makeVerifier, type Verifier } from "../database";
import { malformed } from "./messages";

export const MECHANISM = "SCRAM-SHA-256";
const NONCE_BYTES = 18;

function signed(key: Buffer, conversation: string): Buffer {
  return createHmac("sha256", key).update(conversation).digest();
}

function xor(one: Buffer, other: Buffer): Buffer {
  return Buffer.from(one.map((byte, index) => byte ^ other[index]));
}

function newNonce(): string {
  return randomBytes(NONCE_BYTES).toString("base64");
}

function fieldsOf(message: string, pattern: RegExp): string[] {
  const match = pattern.exec(message);
  if (match) return match.slice(1);
  throw malformed("it is not the next step of SCRAM-SHA-256");
}

/** The server's side. `check` gives its last message, or undefined if the proof is wrong. */
export function challenge(
  verifier: Verifier,
  clientFirst: string,
): { message: string; check(clientFinal: string): string | undefined } {
  const [header, bare, clientNonce] = fieldsOf(clientFirst, /^([ny],,)(n=[^,]*,r=([!-+\--~]+)(?:,.*)?)$/);
  const nonces = clientNonce + newNonce();
  const message = `r=${nonces},s=${verifier.salt.toString("base64")},i=${verifier.iterations}`;
  const check = (clientFinal: string): string | undefined => {
    const [unproved, binding, echoed, proof] = fieldsOf(clientFinal, /^(c=([^,]*),r=([^,]*).*),p=([A-Za-z\d+/]{43}=)$/);
    if (binding !== btoa(header) || echoed !== nonces) throw malformed("it does not repeat the earlier steps");
    const conversation = `${bare},${message},${unproved}`;
    const clientKey = xor(Buffer.from(proof, "base64"), signed(verifier.storedKey, conversation));
    const isRight = timingSafeEqual(createHash("sha256").update(clientKey).digest(), verifier.storedKey);
    return isRight ? `v=${signed(verifier.serverKey, conversation).toString("base64")}` : undefined;
  };
  return { message, check };
}

/** The client's side. `answer` also gives the last message that an honest server sends. */
export function introduce(password: string): {
  message: string;
  answer(serverFirst: string): { message: string; expected: string };
} {
  const nonce = newNonce();
  const bare = `n=,r=${nonce}`;
  const answer = (serverFirst: string): { message: string; expected: string } => {
    const [nonces, salt, iterations] = fieldsOf(serverFirst, /^r=([^,]+),s=([^,]+),i=([1-9]\d{0,8})$/);
    if (!nonces.startsWith(nonce)) throw malformed("it does not repeat the earlier steps");
    const keys = makeVerifier(password, Buffer.from(salt, "base64"), Number(iterations));
    const unproved = `c=${btoa("n,,")},r=${nonces}`;
    const conversation = `${bare},${serverFirst},${unproved}`;
    return {
      message: `${unproved},p=${xor(keys.clientKey, signed(keys.storedKey, conversation)).toString("base64")}`,
      expected: `v=${signed(keys.serverKey, conversation).toString("base64")}`,
    };
  };
  return { message: `n,,${bare}`, answer };
}

/** A verifier that no password meets. Its salt is always the same for a name, as a real user's is. */
export function decoyFor(name: string, real: Verifier): Verifier {
  const salt = signed(real.serverKey, `decoy ${name}`).subarray(0, real.salt.length);
  return { iterations: real.iterations, salt, storedKey: randomBytes(32), serverKey: randomBytes(32) };
}
