// A worker that does one job at a time, and can be stopped in the middle of it.

import { failure, type Action, type Reply, type Request } from "./protocol";

const module = fetch("engine.wasm")
  .then((response) => response.arrayBuffer())
  .then((bytes) => WebAssembly.compile(bytes));

export class Engine {
  #worker: Worker | undefined;
  #settle: ((reply: Reply | undefined) => void) | undefined;

  /** Gives nothing if the job is stopped, as it is by the next one. */
  ask<A extends Action>(request: Request<A>): Promise<Reply<A> | undefined> {
    this.stop();
    return new Promise((resolve) => {
      const settle = (reply: Reply | undefined): void => {
        if (this.#settle === settle) this.#settle = undefined;
        resolve(reply as Reply<A> | undefined);
      };
      this.#settle = settle;
      const worker = (this.#worker ??= new Worker("worker.js"));
      worker.onmessage = ({ data }: MessageEvent<Reply>) => settle(data);
      worker.onerror = () => {
        this.#worker = undefined;
        settle(failure("the worker could not be started"));
      };
      module.then(
        (module) => worker.postMessage({ module, request }),
        (error: unknown) => settle(failure(`the engine could not be loaded (${String(error)})`)),
      );
    });
  }

  stop(): void {
    if (!this.#settle) return;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#settle(undefined);
  }
}
