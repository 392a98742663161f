import { register } from "ts-node";

// As CommonJS, a lazy import("./x.js") becomes a require that ts-node can resolve to x.ts.
register({
  transpileOnly: true,
  experimentalResolver: true,
  compilerOptions: { module: "commonjs", moduleResolution: "node10", esModuleInterop: true },
});
