// Runs the Pulumi program of the current folder under Pulumi's mocks, and writes what it declares to a file.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";

const [stack, userName, report] = process.argv.slice(2);
const require = createRequire(`${process.cwd()}/`);
const pulumi = require("@pulumi/pulumi");
const { getMonitor, waitForRPCs } = require("@pulumi/pulumi/runtime/settings");

const resources = [];
const options = new Map();
const urns = [];
const typesOf = new Map();
let clock = 0;
await pulumi.runtime.setMocks(
  {
    call({ token }) {
      if (token !== "databricks:index/getCurrentUser:getCurrentUser") throw new Error(`No mock for ${token}`);
      return { userName, alphanumeric: userName.split("@")[0].replace(/\W/g, "_"), home: `/Users/${userName}` };
    },
    async newResource({ type, name, inputs, custom }) {
      const began = clock++;
      // Long enough for whatever does not wait to overtake it.
      if (custom) await sleep(30);
      const kind = type.split(":").at(-1);
      if (custom) resources.push({ kind, name, inputs, began, ended: clock++, ...options.get(`${type} ${name}`) });
      return { id: `id of ${name}`, state: inputs };
    },
  },
  "ltc-curation",
  stack,
);

// Mocks are told a resource's inputs, and not its options.
const monitor = getMonitor();
const register = monitor.registerResource.bind(monitor);
monitor.registerResource = (request, callback) => {
  const key = `${request.getType()} ${request.getName()}`;
  if (options.has(key)) throw new Error(`${key} is declared twice`);
  options.set(key, { protect: request.getProtect() === true, kept: request.getRetainondelete() === true });
  const parent = request.getParent();
  return register(request, (error, response) => {
    const types = [...(typesOf.get(parent) ?? []), request.getType()];
    if (request.getType() !== "pulumi:pulumi:Stack") {
      typesOf.set(response?.getUrn(), types);
      urns.push(`${types.join("$")}::${request.getName()}`);
    }
    callback(error, response);
  });
};

process.on("unhandledRejection", (error) => (console.error(error.message), process.exit(1)));
await require("./program.js")().catch((error) => (console.error(error.message), process.exit(1)));
await waitForRPCs();
process.once("beforeExit", () => writeFileSync(report, JSON.stringify({ resources, urns })));
