import { setFlagsFromString } from "node:v8";

/**
 * Left alone, V8 optimises the SQL parser's WebAssembly in the background, and a command that is done waits for that
 * before it exits. These flags are for the whole process, so only a command may set them, and not the library.
 */
export function skipWasmOptimisation(): void {
  setFlagsFromString("--no-wasm-dynamic-tiering");
  setFlagsFromString("--no-wasm-tier-up");
}
