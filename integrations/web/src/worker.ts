// Runs the engine off the page's thread. The module imports nothing, so it can only compute.

import { failure, type Reply, type Request } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  allocate(length: number): number;
  release(start: number, length: number): void;
  answer(start: number, length: number): bigint;
}

let instance: Exports | undefined;

function call(engine: Exports, request: Request): Reply {
  // A lone surrogate has no UTF-8, so it becomes U+FFFD, of the same length.
  const wellFormed = (_: string, value: unknown): unknown =>
    typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value;
  const bytes = new TextEncoder().encode(JSON.stringify(request, wellFormed));
  const place = engine.allocate(bytes.length) >>> 0;
  new Uint8Array(engine.memory.buffer, place, bytes.length).set(bytes);
  const packed = engine.answer(place, bytes.length);
  const [start, length] = [Number(BigInt.asUintN(32, packed)), Number(packed >> 32n)];
  const text = new TextDecoder().decode(new Uint8Array(engine.memory.buffer, start, length));
  engine.release(place, bytes.length);
  engine.release(start, length);
  return JSON.parse(text) as Reply;
}

onmessage = async ({ data }: MessageEvent<{ module: WebAssembly.Module; request: Request }>) => {
  try {
    instance ??= (await WebAssembly.instantiate(data.module)).exports as unknown as Exports;
    postMessage(call(instance, data.request));
  } catch (error) {
    // A trap leaves the engine's memory in any state.
    instance = undefined;
    const isTooDeep = /call stack|recursion/i.test(String(error));
    postMessage(
      failure(
        isTooDeep
          ? "the program is nested too deeply for a browser; the command line allows deeper nesting"
          : `the engine stopped, probably for want of memory (${String(error)})`,
      ),
    );
  }
};
