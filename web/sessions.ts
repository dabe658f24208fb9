import type { Http2Session, Http2Stream } from 'node:http2';

/** How long a client gets to answer pings, and to close its side after the last response. */
const PATIENCE = 1000;

/**
 * Drains an HTTP/2 session. RFC 9113, 6.8, lets a round trip pass before the GOAWAY that counts, so that requests on the
 * wire arrive first. It announces that with a first GOAWAY, but Node refuses every stream after any GOAWAY. So the round
 * trip is a ping here, and new requests are held back until one has passed without any, which makes the client pause.
 */
export class Session {
  #streams = 0;
  #held: (() => void)[] | undefined;
  #idleSince: number | undefined;

  constructor(readonly session: Http2Session) {}

  /** Counts a new stream. `handle` hands it to the server's listeners. */
  admit(stream: Http2Stream, handle: () => void): void {
    this.#streams++;
    stream.once('close', () => this.#streams--);
    if (!this.#held) return handle();
    // Nobody listens for its errors yet, such as a reset by the client.
    stream.on('error', () => {});
    this.#held.push(() => stream.destroyed || handle());
  }

  drain(): void {
    const { session } = this;
    const held: (() => void)[] = [];
    const close = (): void => {
      if (!this.#held) return;
      this.#held = undefined;
      clearTimeout(timer);
      session.close();
      for (const handle of held) handle();
    };
    const ping = (): void => {
      const before = held.length + this.#streams;
      if (session.destroyed || session.closed) return close();
      // The client may have sent a request right after its answer.
      session.ping((error) =>
        setTimeout(() => (error || held.length + this.#streams === before ? close() : ping()), 10),
      );
    };
    const timer = setTimeout(close, PATIENCE);
    this.#held = held;
    ping();
  }

  get hasStreams(): boolean {
    return this.#streams > 0;
  }

  /** Whether it has been told to go away and has had nothing to do since, although its client has not closed it. */
  get isOver(): boolean {
    const isIdle = !this.#held && this.#streams === 0;
    this.#idleSince = isIdle ? (this.#idleSince ?? Date.now()) : undefined;
    return this.#idleSince !== undefined && Date.now() - this.#idleSince >= PATIENCE;
  }
}
