import { setFlagsFromString } from "node:v8";

/**
 * By default V8 optimises the SQL parser's WebAssembly in the background, and a finished command waits for that before
 * it exits. These flags affect the whole process, so only a command may set them, never the library.
 */
export function skipWasmOptimisation(): void {
  setFlagsFromString("--no-wasm-dynamic-tiering");
  setFlagsFromString("--no-wasm-tier-up");
}
