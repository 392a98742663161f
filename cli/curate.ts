#!/usr/bin/env node
import { join } from "node:path";
import { runCompiled } from "./code-cache";
import { skipWasmOptimisation } from "./start-up";

// V8 rejects cached code that was compiled with different flags, so the flags are set first.
skipWasmOptimisation();
runCompiled(join(__dirname, "main.js"), process.argv[2]);
