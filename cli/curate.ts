#!/usr/bin/env node
import { join } from "node:path";
import { runCompiled } from "./code-cache";
import { skipWasmOptimisation } from "./start-up";

// V8 refuses code that was compiled under other flags, so they are set first.
skipWasmOptimisation();
runCompiled(join(__dirname, "main.js"), process.argv[2]);
